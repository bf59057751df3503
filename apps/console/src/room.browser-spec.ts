// The console in front of a room, on one real sandbox. Each test goes on where the last one stopped.
import { mkdirSync, readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import type { Browser, Page } from 'playwright-core';
import { afterAll, afterEach, beforeAll, describe, expect, it, onTestFinished } from 'vitest';
import { eventually, launchBrowser, ROOT, TestSandbox } from '#libs/testing';
import { FirefoxTab } from '../test/firefox.js';
import { illegible, textFlaws, violations } from '../test/legibility.js';
import { openPage, shows } from '../test/pages.js';

const PROJECTOR = { width: 1280, height: 720 };
const SCREENSHOTS = join(ROOT, '.cache', 'screenshots');
const FRONTEND = 'flight-aggregation-frontend';
const FARE = 'DirectFlightCostServiceClient#findByAirlineAndDepartureAirportAndArrivalAirport(String,String,String)';

let sandbox: TestSandbox;
let browser: Browser;
let page: Page;
let faults: string[];

const fareCard = (on = page) => on.locator('article', { hasText: '#findByAirline' });
const button = (name: string) => fareCard().getByRole('button', { name, exact: true });
const field = (name: string) => fareCard().getByRole('textbox', { name, exact: true });
const editor = () => page.getByRole('group', { name: 'Rules', exact: true });
const visit = (tab: string) => page.getByRole('navigation').getByRole('link', { name: tab }).click();

async function api(path: string, body?: object, method = body ? 'POST' : 'GET'): Promise<any> {
  const headers = { 'content-type': 'application/json' };
  const reply = await fetch(`${sandbox.url('console')}${path}`, { method, headers, body: JSON.stringify(body) });
  expect(reply.ok, await reply.clone().text()).toBe(true);
  return reply.json();
}
const tuning = (service: string, name: string) => api(`/screen/tuning?${new URLSearchParams({ service, name })}`);

beforeAll(async () => {
  sandbox = await TestSandbox.create();
  [browser] = await Promise.all([launchBrowser(), sandbox.up()]);
  mkdirSync(SCREENSHOTS, { recursive: true });
  ({ page, faults } = await openPage(browser, sandbox.url('console')));
  await page.setViewportSize(PROJECTOR);
});
afterEach(() => expect(faults).toEqual([]));
afterAll(async () => {
  await browser?.close();
  await sandbox?.remove();
});

it.each([
  [
    'a declared client inside a @HystrixCommand',
    FRONTEND,
    FARE,
    'hystrix.threadpool.direct-flight-cost-service.coreSize',
  ],
  ['a gateway route', 'gateway', FRONTEND, `zuul.eureka.${FRONTEND}.semaphore.maxSemaphores`],
])('changes every rule of %s by the key that it names, and takes all back', async (_, service, name, bulkheadKey) => {
  await eventually(async () => expect((await tuning(service, name)).fields).toHaveLength(9));
  const valuesOf = ({ fields }: any) => fields.map(({ value }: any) => value);
  const before = await tuning(service, name);
  expect(before.fields.find(({ id }: any) => id === 'bulkhead').key).toBe(bulkheadKey);

  const wanted = before.fields.map(({ value }: any, index: number) => value + 10 * (index + 1));
  const settings = Object.fromEntries(before.fields.map(({ key }: any, index: number) => [key, wanted[index]]));
  expect(await api('/api/overrides', { service, settings })).toEqual({ problems: [] });
  const tuned = await tuning(service, name);
  expect(valuesOf(tuned)).toEqual(wanted);

  await api('/api/overrides', {
    service,
    settings: Object.fromEntries(tuned.toTakeBack.map((key: string) => [key, null])),
  });
  expect(await tuning(service, name)).toEqual(before);
});

it('tunes a breaker on its card until slow fares are live, and refuses a wrong value', async () => {
  await api('/api/faults', { service: 'cost-service', kind: 'latency', latency: '1100ms' });
  await shows(page.locator('[data-fare]'), /~ 420|not available/);
  await button('Tune').click();
  await field('Error threshold').fill('half');
  await button('Apply').click();
  await shows(editor(), /Nothing was changed\..*errorThresholdPercentage is "half", but must be a/);
  await shows(editor(), 'now 50');

  await field('Error threshold').fill('101');
  await field('Timeout').fill('20000');
  await field('Timeout').press('Enter');
  await shows(editor(), 'The read timeout is shorter: an attempt with no answer in 1 s fails even so.');
  await field('Read timeout').fill('20000');
  await button('Apply').click();
  await shows(editor(), /Goes back by itself in (59|60) min/);
  await shows(page.locator('[data-fare]'), /^420$/m);
});

it('marks the change for a page that comes later, and gives YAML that keeps it', async () => {
  await page.reload();
  await shows(fareCard().locator('[data-change]'), 'Read timeout 1000 → 20000 ms');
  await shows(fareCard().locator('figure .change title'), 'Timeout 1000 → 20000 ms');

  await button('Tune').click();
  await shows(editor().locator('figcaption'), `/${FRONTEND}.yml`);
  const yaml = (await editor().locator('pre').textContent())!;
  const line = yaml.split('\n').find((each) => each.includes('timeoutInMilliseconds'));
  const file = join(sandbox.config, `${FRONTEND}.yml`);
  const original = readFileSync(file, 'utf8');
  onTestFinished(() => writeFileSync(file, original));
  writeFileSync(file, `${original}\n${line}\n`);
  await button('Take back').click();
  await field('Timeout').focus();
  await shows(editor(), new RegExp(`with all its retries. From ${FRONTEND}.yml, line \\d+\\.`));
  await eventually(async () => {
    const values = ['Timeout', 'Read timeout', 'Error threshold'].map((name) => field(name).inputValue());
    expect(await Promise.all(values)).toEqual(['20000', '1000', '50']);
  });
  await button('Close').click();
  await api('/api/heal', {});
  // One browser at a time has the machine.
  await page.goto('about:blank');
});

it("shows that a breaker follows Resilience4j's rules and why it opened, and tunes those", async () => {
  onTestFinished(() =>
    api('/api/heal', {})
      .then(() => page.goto('about:blank'))
      .then(() => {}),
  );
  await page.goto(sandbox.url('console'));
  await shows(fareCard(), 'Hystrix');
  const values = {
    'circuitbreaker.instances.SERVICE.slidingWindowSize': 8,
    'circuitbreaker.instances.SERVICE.slowCallDurationThreshold': '200ms',
    'circuitbreaker.instances.SERVICE.permittedNumberOfCallsInHalfOpenState': 2,
    'timelimiter.instances.SERVICE.timeoutDuration': '20s',
    'bulkhead.instances.SERVICE.maxConcurrentCalls': 50,
    'retry.instances.SERVICE.maxAttempts': 2,
  };
  const settings = Object.fromEntries(
    Object.entries(values).map(([key, value]) => [
      `resilience4j.${key.replace('SERVICE', 'direct-flight-cost-service')}`,
      value,
    ]),
  );
  await api('/api/overrides', { service: FRONTEND, settings: { ...settings, 'ribbon.ReadTimeout': 20_000 } });
  await api('/api/faults', { service: 'cost-service', kind: 'latency', latency: '300ms' });
  await shows(fareCard().locator('[data-state=OPEN]'), '8 of 8 calls took over 200 ms');
  await shows(fareCard(), /100%\s*slow[^]*Resilience4j/);
  await shows(page.locator('main'), 'opened: 8 of 8 calls took over 200 ms');
  await page.screenshot({ path: join(SCREENSHOTS, 'resilience4j-card.png') });
  expect(await illegible(page)).toEqual([]);

  await visit('Breakers');
  await shows(
    page.locator('main'),
    'Judges the last 8 calls, from 8 calls on. Opens when 50% fail or 100% take over 200 ms',
  );
  await page.screenshot({ path: join(SCREENSHOTS, 'resilience4j-breakers.png') });
  await visit('Overview');

  await button('Tune').click();
  await field('Slow above').fill('15000');
  await field('Wait while open').fill('100');
  await page.screenshot({ path: join(SCREENSHOTS, 'resilience4j-editor.png') });
  expect(await illegible(page)).toEqual([]);
  await button('Apply').click();
  await shows(editor().locator('pre'), 'direct-flight-cost-service.waitDurationInOpenState: 100');
  await shows(fareCard().locator('[data-state]'), /closed/i);
});

it('runs the demo in Firefox, where the cards keep their places', { timeout: 300_000 }, async () => {
  const firefox = await FirefoxTab.open(sandbox.url('console'), PROJECTOR);
  onTestFinished(firefox.close);
  const texts = (selector: string) =>
    firefox.evaluate((wanted) => [...document.querySelectorAll(wanted)].map((each) => each.textContent), selector);
  const sees = (selector: string, text: RegExp) =>
    eventually(async () => expect((await texts(selector)).join('\n')).toMatch(text));
  const fareState = '[aria-label="Breaker frontend → cost-service"] [data-state]';
  const places = ['gateway → frontend', 'frontend → connection-service', 'frontend → cost-service'];
  await sees('[data-fare]', /^420$/m);
  await eventually(async () => expect(await texts('article h3')).toEqual(places));
  for (const path of ['connections/direct-flight-connections', 'costs/direct-flight-costs'])
    await fetch(`${sandbox.url('gateway')}/api/${path}`);

  await firefox.click('//input[@aria-label="Load"]', -25);
  await sees('.timeline', /The load is \d+ pages a second/);
  await firefox.click('//button[@role="switch"][.="Slow"]');
  await sees(fareState, /^opennext probe in \d s/);
  await sees('[data-fare]', /~ 420/);
  expect((await texts('article h3')).slice(0, 3)).toEqual(places);
  // The cards of the two API routes stand to the right, where the row scrolls, until they are idle.
  await eventually(async () => expect(await texts('article h3')).toEqual(places));
  writeFileSync(join(SCREENSHOTS, 'room-firefox.png'), await firefox.screenshot());
  expect.soft(await firefox.evaluate(textFlaws)).toEqual([]);
  await firefox.click('//a[.="Explain this page"]');
  await sees('.explanation', /frontend did without cost-service/);

  await firefox.click('//a[.="Overview"]');
  await firefox.click('//button[.="Heal everything"]');
  await sees(fareState, /^closed/);
  await sees('[data-fare]', /^420$/m);
  expect((await texts('article h3')).slice(0, 3)).toEqual(places);
  expect(firefox.errors).toEqual([]);
});

it.each([
  [1280, 1024],
  [1366, 768],
  [1440, 900],
  [1536, 864],
  [1600, 900],
  [1920, 1080],
])('shows whole cards at %i×%i', async (width, height) => {
  const other = await browser.newPage({ viewport: { width, height }, reducedMotion: 'reduce' });
  onTestFinished(() => other.close());
  await other.goto(sandbox.url('console'));
  const card = other.getByRole('article', { name: 'Breaker frontend → cost-service' });
  const [frame, last] = [await card.boundingBox(), await card.getByRole('button', { name: 'Tune' }).boundingBox()];
  expect(last!.y + last!.height).toBeLessThan(Math.min(height, frame!.y + frame!.height) - 4);
});

it('finds text that is small, clipped, overprinted or faint', async () => {
  const bad = await browser.newPage();
  await bad.setContent(`<html lang="en"><title>Bad</title>
    <svg viewBox="0 0 200 40" width="100"><text y="20" font-size="16">scaled</text></svg>
    <p style="width: 2em; overflow: hidden">truncated</p>
    <p style="height: 0; margin: 0">under</p><p style="margin: 0">over</p><p style="color: #ddd">faint</p>`);
  expect(await illegible(bad)).toEqual([
    'small: "scaled" is 8.0 px',
    'clipped: "truncated"',
    'overprinted: "under" and "over"',
  ]);
  expect((await violations(bad)).join()).toMatch(/color-contrast.*faint/);
  await bad.close();
});

describe('while things are broken, in both themes', () => {
  const walked = new Set<string>();
  const press = (name: string) => page.getByRole('button', { name, exact: true }).click();

  beforeAll(async () => {
    await api('/api/load', { rate: 0 }, 'PUT');
    await api('/api/faults', { service: 'cost-service', kind: 'latency', latency: '2s' });
    await api('/api/breakers/force', { service: FRONTEND, name: FARE, state: 'open' });
    const settings = { 'direct-flight-cost-service.ribbon.ReadTimeout': 400 };
    await api('/api/overrides', { service: FRONTEND, settings });
    await api('/api/processes/cost-service/kill', { port: sandbox.port('cost-service-2') });
    await page.goto(sandbox.url('console'));
  });

  it.each<[view: string, open: () => Promise<unknown>, isReady: string]>([
    ['overview', () => shows(page.locator('.map'), /gone|no answer/), '[data-state=FORCED_OPEN]'],
    ['editor', () => button('Tune').click(), 'article pre'],
    ['breakers', () => visit('Breakers'), '.thread-pools'],
    ['rewound', () => visit('Overview').then(() => press('Pause')), 'article [aria-disabled=true]:text("Tune")'],
    ['traces', () => press('Back to live').then(() => page.getByText('Explain this page').click()), '.waterfall .span'],
    ['logs', () => visit('Logs'), 'main time'],
    ['load', () => visit('Load'), 'main select'],
    ['instances', () => visit('Instances'), '.settings td'],
    [
      'lessons',
      () => page.goto(`${sandbox.url('console')}/#/lessons/5`).then(() => press('Start lesson')),
      '.cm-content',
    ],
  ])('the view %s is legible and accessible', async (view, open, isReady) => {
    await open();
    await page.locator(isReady).first().waitFor();
    walked.add((await page.locator('header nav [aria-current]').getAttribute('href'))!);
    const found = await illegible(page);
    if (view === 'overview') {
      const parts = page.locator('main, main > *, .map [aria-label=Map]');
      const scrolled = await parts.evaluateAll((all) =>
        all.filter((part) => part.scrollHeight > part.clientHeight + 1).map((part) => part.className),
      );
      found.push(...scrolled.map((name) => `${name} needs scrolling`));
    }
    // The themes differ only in their colours.
    for (const [colorScheme, rules] of [['light'], ['dark', ['color-contrast', 'link-in-text-block']]] as const) {
      await page.emulateMedia({ colorScheme });
      found.push(...(await violations(page, rules && [...rules])).map((flaw) => `${colorScheme}: ${flaw}`));
      await page.screenshot({ path: join(SCREENSHOTS, `room-${view}-${colorScheme}.png`) });
    }
    expect(found).toEqual([]);
  });

  it('has left out no view', async () => {
    const tabs = await page
      .locator('header nav a')
      .evaluateAll((links) => links.map((tab) => tab.getAttribute('href')));
    expect([...walked].sort()).toEqual(tabs.sort());
  });
});

it("says that a value is the lesson's", async () => {
  await eventually(async () => {
    const volume = (await tuning(FRONTEND, FARE)).fields.find(({ id }: any) => id === 'volumeThreshold');
    expect(volume).toMatchObject({
      value: 5000,
      source: expect.stringContaining(`the lesson's ${FRONTEND}.yml, line`),
    });
  });
});

it("charts an instance's vitals, and keeps its sources apart at any width", async () => {
  await visit('Instances');
  await shows(
    page.locator('.vitals'),
    /CPU, of one core \d+%.*Memory [1-9]\d+ MB.*Event-loop delay [\d.]+ m?s.*Bulkhead: \d+ of/s,
  );
  expect(await page.locator('.vitals .plot path').first().getAttribute('d')).toMatch(/^M.*L/);
  await page.locator('.settings td').first().waitFor();
  for (const width of [420, 800, 1100, 1920]) {
    await page.setViewportSize({ width, height: 900 });
    const flaws = await illegible(page);
    expect(
      flaws.filter((flaw) => /^(overprinted|small)/.test(flaw)),
      `at ${width} px`,
    ).toEqual([]);
  }
});
