import { join } from 'node:path';
import type { Browser, BrowserContextOptions, Page } from 'playwright-core';
import { afterAll, afterEach, beforeAll, expect, it } from 'vitest';
import { type AppProcess, eventually, launchBrowser, ROOT, startApp, tempFolder } from '#libs/testing';
import { call } from '../../../../libs/nest/hal/test/index.js';
import { CONNECTIONS, COSTS, flight, PATIENT } from '../../test/stand-ins.js';

// The tests tell one story in order: all is well, flights are added, and then one service after the other dies.
const temp = tempFolder();
let browser: Browser;
let connections: AppProcess, costs: AppProcess, traces: AppProcess, frontend: AppProcess, gateway: AppProcess;
let complaints: string[] = [];
let requests: string[] = [];

beforeAll(async () => {
  [browser, connections, costs, traces] = await Promise.all([
    launchBrowser(),
    startApp('connection-service', { 'tarmac.data-dir': join(temp.path, 'flights') }),
    startApp('cost-service', { 'tarmac.data-dir': join(temp.path, 'fares'), 'tarmac.database-timeout': '30s' }),
    startApp('trace-store'),
  ]);
  frontend = await startApp('frontend', {
    ...PATIENT,
    [`${CONNECTIONS}.ribbon.listOfServers`]: connections.url,
    [`${COSTS}.ribbon.listOfServers`]: costs.url,
    'spring.zipkin.enabled': true,
    'spring.zipkin.base-url': traces.url,
  });
  gateway = await startApp('gateway', {
    ...PATIENT,
    'zuul.routes.flights.path': '/flights/**',
    'zuul.routes.flights.serviceId': 'page',
    'page.ribbon.listOfServers': frontend.url,
  });
});
afterEach(async () => {
  await Promise.all(browser.contexts().map((context) => context.close()));
  expect(complaints).toEqual([]);
});
afterAll(async () => {
  await Promise.all([browser?.close(), ...[gateway, frontend, connections, costs, traces].map((app) => app?.stop())]);
  temp.remove();
});

/** Opens the page through the gateway, below a prefix. */
async function open(query = '', options: BrowserContextOptions = {}) {
  const page = await browser.newPage({ viewport: { width: 1280, height: 580 }, ...options });
  [complaints, requests] = [[], []];
  page.on('console', (message) => message.type() === 'error' && complaints.push(message.text()));
  page.on('dialog', (dialog) => void complaints.push(`A script ran: ${dialog.message()}`));
  page.on('request', (request) => requests.push(request.url()));
  expect((await page.goto(`${gateway.url}/flights${query}`))?.status()).toBe(200);
  return page;
}

const column = (page: Page, number: number) => page.locator(`tbody td:nth-child(${number})`).allTextContents();
const overflow = (page: Page) =>
  page.evaluate(
    `Math.max(...[document.documentElement, document.querySelector('.board')].map((e) => e.scrollWidth - e.clientWidth))`,
  );
const snap = (page: Page, name: string) =>
  page.screenshot({ path: join(ROOT, '.cache/screenshots', `flights-${name}.png`), fullPage: true });

it('lists the four flights with live fares, in one request', async () => {
  const page = await open();
  expect([await page.title(), await page.getByRole('heading').textContent()]).toEqual(
    Array(2).fill('Aggregated Flights'),
  );
  expect(await page.getByRole('columnheader').allTextContents()).toEqual([
    'Airline',
    'Departure Airport',
    'Arrival Airport',
    'Departure Time',
    'Arrival Time',
    'Cost',
  ]);
  expect(await column(page, 2)).toEqual(['Frankfurt', 'Munich', 'Berlin', 'Berlin']);
  expect(await column(page, 6)).toEqual(['420', 'not available', '300', '277']);
  expect(await page.getByRole('listitem').allTextContents()).toEqual(['Timetable live', 'Fares live']);
  expect(await page.getByRole('alert').count()).toBe(0);
  expect(requests).toHaveLength(1);
  await snap(page, 'live');
});

it('links to its own trace, and to its JSON', async () => {
  const page = await open();
  const traceId = await page.locator('footer code').textContent();
  const href = await page.getByRole('link', { name: 'trace' }).getAttribute('href');
  expect(href).toBe(`${traces.url}/zipkin/traces/${traceId}`);
  await eventually(async () => expect(await (await fetch(href!)).text()).toContain('flight-aggregation-frontend'));
  const jsonHref = await page.getByRole('link', { name: 'JSON' }).getAttribute('href');
  expect((await call('GET', new URL(jsonHref!, page.url()).href)).json.flights).toHaveLength(4);
});

it.each([320, 390, 1000])('fits a screen %i pixels wide, and stays a table', async (width) => {
  const page = await open('', { viewport: { width, height: 800 } });
  expect(await overflow(page)).toBe(0);
  expect(await page.getByRole('cell').count()).toBe(24);
  await snap(page, `${width}px`);
});

it('shows markup in names as text, and long names whole', async () => {
  const names = [
    '<img src=x onerror=alert(1)>',
    '</td></table><script>alert(2)</script>',
    '{{styles}} &amp; "q"',
    'W'.repeat(100),
  ];
  for (const name of names) {
    const route = { airline: name, departureAirport: name, arrivalAirport: name };
    await call('POST', `${connections.url}/direct-flight-connections`, { ...flight(name), ...route });
    await call('POST', `${costs.url}/direct-flight-costs`, { ...route, cost: 2_147_483_647 });
  }
  for (const width of [1000, 320]) {
    const page = await open('?page=1&size=4', { viewport: { width, height: 800 } });
    for (const number of [1, 2, 3]) expect(await column(page, number)).toEqual(names);
    expect(await column(page, 6)).toEqual(Array(4).fill('2147483647'));
    expect(await page.locator('img, script').count()).toBe(0);
    expect(await overflow(page)).toBe(0);
    await snap(page, `markup-${width}px`);
  }
});

it('pages with the keyboard, and stays below the prefix of the gateway', async () => {
  const page = await open('?size=3');
  await page.getByRole('link', { name: 'Next' }).press('Enter');
  await page.waitForURL(`${gateway.url}/flights?page=1&size=3`);
  expect((await column(page, 1))[0]).toBe('Air Berlin');
  expect(await page.locator('[aria-current=page]').textContent()).toBe('2');
  await page.getByRole('link', { name: 'Page 3' }).click();
  await page.getByText('Flights 7 to 8 of 8').waitFor();
  expect(await page.getByRole('link', { name: 'Next' }).count()).toBe(0);
  await (await open('?page=9')).getByText('past the end').waitFor();
});

it('shows the last known fares with their age when the cost service is gone', async () => {
  await costs.stop();
  const page = await open('?size=4');
  const stale = (amount: number) => expect.stringMatching(new RegExp(`^~ ${amount} \\d+ (s|min) ago$`));
  expect(await column(page, 6)).toEqual([stale(420), 'not available', stale(300), stale(277)]);
  expect(await page.getByRole('alert').textContent()).toContain('The cost service gave no live fares');
  await snap(page, 'stale');
});

it.each(['light', 'dark'] as const)('keeps all text on the board readable in the %s scheme', async (colorScheme) => {
  const page = await open('?size=4', { colorScheme });
  const colours: [string, string][] =
    await page.evaluate(`[...document.querySelectorAll('main *, footer *')].map((element) => {
    let behind = element;
    while (getComputedStyle(behind).backgroundColor === 'rgba(0, 0, 0, 0)') behind = behind.parentElement;
    return [getComputedStyle(element).color, getComputedStyle(behind).backgroundColor];
  })`);
  // Relative luminance and the contrast of 4.5 are those of WCAG level AA.
  const luminance = (colour: string) => {
    const channels = colour.match(/\d+/g)!.map((value) => Number(value) / 255);
    const [r, g, b] = channels.map((c) => (c <= 0.04045 ? c / 12.92 : ((c + 0.055) / 1.055) ** 2.4));
    return 0.2126 * r! + 0.7152 * g! + 0.0722 * b! + 0.05;
  };
  const ratios = colours.map(([text, behind]) => luminance(text) / luminance(behind));
  expect(Math.min(...ratios.map((ratio) => Math.max(ratio, 1 / ratio)))).toBeGreaterThan(4.5);
  expect(ratios[0]! > 1).toBe(colorScheme === 'dark');
  await snap(page, colorScheme);
});

it('shows an empty list with a notice when the connection service is gone', async () => {
  await connections.stop('SIGKILL');
  const page = await open();
  expect(await page.locator('tbody tr').count()).toBe(0);
  expect(await page.getByRole('alert').textContent()).toContain('The connection service is unavailable');
  await snap(page, 'notice');
});
