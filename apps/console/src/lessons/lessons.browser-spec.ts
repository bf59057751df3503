// One lesson from start to end, with nothing but the page. Each test goes on where the last one stopped.
import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import type { Browser, Page } from 'playwright-core';
import { afterAll, afterEach, beforeAll, expect, it } from 'vitest';
import { eventually, launchBrowser, TestSandbox } from '#libs/testing';
import { openPage, shows } from '../../test/pages.js';

let sandbox: TestSandbox;
let browser: Browser;
let page: Page;
let faults: string[];

const button = (name: string | RegExp) => page.getByRole('button', { name, exact: true });
const editor = () => page.getByRole('textbox', { name: 'config/gateway.yml' });
const typed = async () => (await editor().locator('.cm-line').allTextContents()).join('\n');
const result = () => page.locator('.result');
const onDisk = () => readFileSync(join(sandbox.data, 'lesson/config/gateway.yml'), 'utf8');
const scrolled = () => page.getByRole('group', { name: 'The lesson' }).evaluate((box) => box.scrollTop);
const idle = () => eventually(async () => expect(await page.locator('[aria-busy=true]').count()).toBe(0));

/** Reaches a button with the Tab key alone, presses it, and waits until its work is done. */
async function press(name: string) {
  await button(name).waitFor();
  for (let stop = 0; (await button(name).and(page.locator(':focus')).count()) === 0; stop++) {
    expect(stop, `Tab never reached ${name}`).toBeLessThan(100);
    await page.keyboard.press('Tab');
  }
  await page.keyboard.press('Enter');
  await page.evaluate('new Promise(requestAnimationFrame)');
  await idle();
}

/** Steps and checks give up on traces that are late, as they may be on a starved machine. */
const pressUntil = (name: string, selector: string, text: RegExp) =>
  eventually(async () => {
    await press(name);
    expect(await page.locator(selector).textContent()).toMatch(text);
  });

beforeAll(async () => {
  sandbox = await TestSandbox.create();
  await sandbox.up();
  browser = await launchBrowser();
  ({ page, faults } = await openPage(browser, `${sandbox.url('console')}/#/lessons`));
  await page.setViewportSize({ width: 1280, height: 720 });
});
afterEach(() => expect(faults).toEqual([]));
afterAll(async () => {
  await browser?.close();
  await sandbox?.remove();
});

it('lists the lessons, and holds back the answer and the steps of one that is not on', async () => {
  await shows(page.locator('.course'), /0 of 12 passed.*Central config.*mystery incident/);
  await page.getByRole('link', { name: /Gateway routes/ }).press('Enter');
  await page.getByRole('radio', { name: 'The more exact one' }).press('Space');
  expect(await page.locator('.lesson').textContent()).not.toContain('first route that fits wins');
  await button('Check').press('Enter');
  await shows(page.getByRole('alert'), 'Start the lesson first.');
});

it('starts, breaks and observes by keyboard, and gives a hint', async () => {
  await press('Start lesson');
  await shows(page.getByRole('navigation'), 'Lessons 8 is on');
  await press('Apply to config/gateway.yml');
  await eventually(async () => expect(await typed()).toContain('partner-fares'));
  await pressUntil(
    'Run tarmac lesson visit partner/fares/direct-flight-costs',
    '.lesson',
    /404[^]*gateway → connection-service/,
  );
  await pressUntil('Check', '.result', /^Not yet.*fares: status 404/);
  const { x, y, width, height } = (await button('Check').boundingBox())!;
  expect([x + width <= 1280, y + height <= 720]).toEqual([true, true]);
});

it('keeps its place and an unsaved edit during a look at the trace', async () => {
  const text = `${onDisk()}# <img src=x> "\n  broken: [`;
  await editor().fill(text);
  const link = page.getByRole('link', { name: 'Open the slowest trace' });
  await link.focus();
  await page.evaluate('new Promise(requestAnimationFrame)');
  const place = await scrolled();
  await link.press('Enter');
  await shows(page.locator('.explanation'), 'The route "partner"');
  await page.goBack();
  await eventually(async () => expect([place > 0, await scrolled(), await typed()]).toEqual([true, place, text]));
  await editor().press('Control+s');
  await shows(page.locator('.problems'), /^Line \d+: /);
  expect(onDisk()).toBe(text);
  await idle();
});

it("passes a fix of the student's own, and then tells the answer", async () => {
  await editor().fill(
    'zuul.routes:\n  b: { path: /partner/fares/**, service-id: direct-flight-cost-service }\n  a: { path: /partner/**, service-id: direct-flight-connection-service }\n',
  );
  await pressUntil('Check', '.result', /^Passed/);
  await shows(page.locator('.course'), '1 of 12 passed');
  await shows(page.locator('.lesson'), /Your prediction was wrong.*The one that is written first/);
  await button(/route-table\.ts/).press('Enter');
  await shows(page.getByRole('group', { name: /route-table\.ts/ }), 'export class RouteTable');
});

it('starts the mystery without giving it away, and takes a diagnosis', async () => {
  await eventually(() => sandbox.tarmac('lesson', 'start', '12', '--seed', '4'));
  await page.getByRole('link', { name: 'Overview' }).click();
  await shows(page.getByRole('navigation'), 'Lessons 12 is on');
  await shows(page.locator('.timeline'), 'Healed');
  expect(await page.locator('.timeline, .faults ul, [role=status]').allTextContents()).not.toContainEqual(
    expect.stringMatching(/\bfault/i),
  );
  await page.getByRole('link', { name: /^Lessons/ }).click();
  await page.getByLabel('Where').selectOption({ label: `cost-service :${sandbox.port('cost-service-2')}` });
  await page.getByLabel('What').selectOption('errors');
  await button('Check').click();
  await shows(result(), 'Your diagnosis is right');
  await button('End lesson').click();
  await shows(page.getByRole('navigation'), /Lessons$/);
});

it('lets no other site start a lesson or save a file', async () => {
  for (const [method, path] of [
    ['POST', '9/start'],
    ['PUT', '9/files'],
    ['POST', 'visit'],
  ]) {
    const reply = await fetch(`${sandbox.url('console')}/api/lessons/${path}`, {
      method,
      headers: { origin: 'http://example.test' },
    });
    expect(reply.status).toBe(403);
  }
});
