// One lesson from start to end, with nothing but the page. Each test goes on where the last one stopped.
import { mkdirSync, readFileSync } from 'node:fs';
import { join } from 'node:path';
import type { Browser, Page } from 'playwright-core';
import { afterAll, afterEach, beforeAll, expect, it } from 'vitest';
import { eventually, launchBrowser, ROOT, TestSandbox } from '#libs/testing';
import { illegible, violations } from '../../test/legibility.js';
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

/** Holds what is on the screen to the rules of room.browser-spec.ts, and leaves a picture of it in each theme. */
async function expectLegible(name: string) {
  const folder = join(ROOT, '.cache', 'screenshots');
  mkdirSync(folder, { recursive: true });
  await page.mouse.move(0, 0);
  const found = await illegible(page);
  for (const [colorScheme, rules] of [['dark', ['color-contrast', 'link-in-text-block']], ['light']] as const) {
    await page.emulateMedia({ colorScheme });
    found.push(...(await violations(page, rules && [...rules])).map((flaw) => `${colorScheme}: ${flaw}`));
    await page.screenshot({ path: join(folder, `lessons-${name}-${colorScheme}.png`) });
  }
  expect.soft(found, name).toEqual([]);
}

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

it('opens with a tour that points out each box of the live map, and leads to the first lesson', async () => {
  const map = page.getByRole('figure', { name: 'Live map' });
  await shows(map, /PostgreSQL/);
  const boxes = map.locator('[data-marked]');
  const nameOf = (all: Element[]) => all.map((box) => (box.querySelector('h3') ?? box).textContent);
  const visited: (string | null)[] = [];
  await button('Next').focus();
  for (let stop = 2; await button('Next').count(); stop++) {
    await page.keyboard.press('Enter');
    await shows(page.locator('.tour header'), `${stop} of`);
    const marked = await map.locator('[data-marked=true]').evaluateAll(nameOf);
    visited.push(...marked);
    if (marked.includes('cost-service')) await expectLegible('tour');
  }
  expect(visited.toSorted()).toEqual((await boxes.evaluateAll(nameOf)).sort());
  const printed = await sandbox.tarmac('lesson', 'tour');
  for (const name of visited) expect(printed).toContain(name);
  expect(printed).toContain(`On the live map: ${sandbox.url('console')}`);
  await page.keyboard.press('Enter');
  await shows(page.locator('.lesson h2'), 'Central config');
});

it("gives a term's meaning in place, and leads to it in the glossary", async () => {
  const term = page.locator('.lesson').getByRole('link', { name: 'actuator', exact: true });
  await term.focus();
  await shows(page.getByRole('tooltip'), /^actuator: The paths under/);
  await page.screenshot({ path: join(ROOT, '.cache', 'screenshots', 'lessons-term.png') });
  await page.keyboard.press('Escape');
  await page.getByRole('tooltip').waitFor({ state: 'detached' });
  await page.keyboard.press('Enter');
  await shows(page.locator('.glossary [aria-current=true]'), /^actuator/);
  await expectLegible('glossary');
});

it('lists the lessons, and holds back the answer and the steps of one that is not on', async () => {
  await shows(page.locator('.course'), /0 of 16 passed.*Central config.*mystery incident/);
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
  await shows(page.locator('.course'), '1 of 16 passed');
  await shows(result(), /Your prediction was wrong.*The more exact one.*The one that is written first/);
  const next = result().getByRole('link', { name: 'Next lesson: Writing a filter' });
  const { y, height } = (await next.boundingBox())!;
  expect(y + height).toBeLessThan(720);
  await page.getByRole('figure', { name: 'Live map' }).evaluate((map) => map.scrollIntoView({ block: 'end' }));
  await expectLegible('passed');

  const source = page.locator('.lesson .cm-content');
  await source.scrollIntoViewIfNeeded();
  await shows(source, /resolve\(sentPath/);
  await button(/^Cutting off the prefix/).press('Enter');
  await shows(source, /^(?![^]*resolve\()[^]*private strip\(/);
  await expectLegible('source');
  await next.click();
  await shows(page.locator('.lesson h2'), 'Writing a filter');
});

it("shows a breaker's card and the slider beside the step that is about them", async () => {
  await page.getByRole('link', { name: /Circuit breakers/ }).click();
  await eventually(async () => {
    await button('Start lesson').click();
    await idle();
    expect(await button('End lesson').count()).toBe(1);
  });
  await expectLegible('idea');
  const step = page.locator('.lesson li', { hasText: 'plays visitors' });
  await step.getByRole('slider', { name: 'Load' }).press('ArrowRight');
  const card = step.getByRole('article', { name: 'Breaker frontend → cost-service' });
  await shows(card, /closed.*Success ?[1-9]/);
  await card.scrollIntoViewIfNeeded();
  const [text, frame] = [await step.locator('p').first().boundingBox(), await card.boundingBox()];
  expect([frame!.x > text!.x + text!.width, Math.abs(frame!.y - text!.y) < 20]).toEqual([true, true]);
  await expectLegible('card');
  await page.setViewportSize({ width: 1920, height: 1080 });
  await card.scrollIntoViewIfNeeded();
  await expectLegible('card-large');
  await page.setViewportSize({ width: 1280, height: 720 });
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
  await page.getByLabel(/^What(?! the slider)/).selectOption('errors');
  await button('Check').click();
  await shows(result(), /Your diagnosis is right.*Use Stop \(under Instances\) and then Start \(under Instances\)/);
  await button('End lesson').click();
  await shows(page.getByRole('navigation'), /Lessons$/);
});

it("lists a new lesson of the user's own with no restart, starts it, and names one that is broken", async () => {
  await sandbox.tarmac('lesson', 'new', 'mine');
  sandbox.folder.write('lessons/draft/lesson.md', '# Draft\n');
  await shows(page.getByRole('main'), /draft.lesson\.md:1: /);
  await page.getByRole('link', { name: /Your own: mine/ }).click();
  await shows(page.getByRole('main'), 'Lesson mine · 5 min');
  await button('Start lesson').click();
  await shows(page.getByRole('navigation').first(), 'mine is on');
  await idle();
  await button('End lesson').click();
  await button('Start lesson').waitFor();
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
