import type { Browser, Page } from 'playwright-core';
import { afterAll, beforeAll, expect, it } from 'vitest';
import { type AppProcess, launchBrowser, startApp } from '#libs/testing';
import { span } from '../test/spans.js';

const MARKUP = '<img src=x onerror=alert(1)>';
const timestamp = (Date.now() - 60_000) * 1000;
let app: AppProcess;
let browser: Browser;
let page: Page;

const report = (...spans: object[]) =>
  fetch(`${app.url}/api/v2/spans`, { method: 'POST', body: JSON.stringify(spans) });

beforeAll(async () => {
  [app, browser] = await Promise.all([startApp('trace-store'), launchBrowser()]);
  page = await browser.newPage();
  await report(
    span('2', {
      parentId: '1',
      timestamp: timestamp + 5000,
      duration: 2500,
      local: 'shop',
      name: MARKUP,
      tags: { error: MARKUP },
    }),
    span('1', { timestamp, duration: 10_000, local: 'edge', name: 'get /' }),
    span('1', { traceId: 'b', timestamp: timestamp + 1, duration: 40, local: 'mail', name: 'send' }),
  );
});
afterAll(() => Promise.all([browser?.close(), app?.stop()]));

it('lists recent traces, filters them, and leads to one', async () => {
  await page.goto(app.url);
  expect(await page.locator('.traces a').allTextContents()).toEqual(['send', 'get /']);
  await page.getByLabel('With errors').check();
  await page.getByLabel('Service').selectOption('shop');
  await page.getByRole('button', { name: 'Find' }).click();
  await page.waitForURL(/serviceName=shop/);
  expect(await page.locator('.traces a').allTextContents()).toEqual(['get /']);
  await page.getByRole('link', { name: 'get /' }).click();
  await page.waitForURL(`${app.url}/zipkin/traces/000000000000000a`);
});

it('draws each span to scale under its parent', async () => {
  await page.goto(`${app.url}/zipkin/traces/a`);
  const [whole, part] = await Promise.all((await page.locator('.bar').all()).map((bar) => bar.boundingBox()));
  expect((part!.x - whole!.x) / whole!.width).toBeCloseTo(0.5, 2);
  expect(part!.width / whole!.width).toBeCloseTo(0.25, 2);
  expect(await page.locator('summary .took').allTextContents()).toEqual(['10 ms', '2.5 ms']);
});

it('opens a span by keyboard, says that it failed, and shows its text as text', async () => {
  await page.goto(`${app.url}/zipkin/traces/a`);
  await page.locator('summary', { hasText: 'failed' }).press('Enter');
  expect(await page.locator('details[open] dd').last().innerText()).toBe(MARKUP);
  expect(await page.locator('img').count()).toBe(0);
});

it('waits for a trace whose spans are still on their way', async () => {
  expect((await page.goto(`${app.url}/zipkin/traces/c`))?.status()).toBe(404);
  await report(span('1', { traceId: 'c', timestamp, name: 'late' }));
  await page.getByRole('heading', { name: 'late' }).waitFor();
});

it('fits a phone', async () => {
  await page.setViewportSize({ width: 375, height: 700 });
  for (const path of ['/zipkin/', '/zipkin/traces/a', '/zipkin/traces/not-an-id']) {
    await page.goto(app.url + path);
    expect(await page.evaluate('document.documentElement.scrollWidth')).toBe(375);
  }
});
