import type { Browser, Locator, Page } from 'playwright-core';
import { expect } from 'vitest';
import { eventually } from '#libs/testing';

/** Opens a page. `faults` collects script errors, breaches of the content policy, and requests to any other origin. */
export async function openPage(browser: Browser, url: string): Promise<{ page: Page; faults: string[] }> {
  // Without a GPU, the dots that run along the map would take a whole core.
  const page = await browser.newPage({ viewport: { width: 1920, height: 1080 }, reducedMotion: 'reduce' });
  page.setDefaultTimeout(45_000);
  const faults: string[] = [];
  page.on('pageerror', (error) => faults.push(error.message));
  page.on('console', (message) => message.text().includes('Content Security Policy') && faults.push(message.text()));
  page.on('request', (request) => request.url().startsWith(new URL(url).origin) || faults.push(request.url()));
  await page.goto(url);
  return { page, faults };
}

export const shows = (locator: Locator, text: string | RegExp): Promise<void> =>
  eventually(async () => expect((await locator.allTextContents()).join('\n')).toMatch(text));

/** Waits until the page has drawn a snapshot that was sent after this call. */
export async function nextUpdate(page: Page): Promise<void> {
  for (let round = 0; round < 3; round++) await page.waitForResponse('**/api/load');
}
