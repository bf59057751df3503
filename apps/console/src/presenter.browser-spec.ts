// One talk, from start to end, on one real sandbox. Each test goes on where the last one stopped.
import { appendFileSync } from 'node:fs';
import { join } from 'node:path';
import type { Browser, Page } from 'playwright-core';
import { afterAll, afterEach, beforeAll, expect, it, onTestFinished } from 'vitest';
import { EurekaApi, eventually, launchBrowser, serve, TestSandbox } from '#libs/testing';
import { nextUpdate, openPage, shows } from '../test/pages.js';

let sandbox: TestSandbox;
let browser: Browser;
let page: Page;
let faults: string[];

const group = (name: string | RegExp) => page.getByRole('group', { name });
const button = (name: string) => page.getByRole('button', { name, exact: true });
const visit = (name: string) => page.getByRole('link', { name, exact: true }).click();
const timeline = () => page.locator('.timeline li');
const fareCard = () => page.locator('article', { hasText: '#findByAirline' });
const focused = () => page.locator(':focus');
const sliderRate = async () => ((await (await fetch(`${sandbox.url('console')}/api/load`)).json()) as any).rate;

beforeAll(async () => {
  sandbox = await TestSandbox.create();
  await sandbox.up();
  browser = await launchBrowser();
  ({ page, faults } = await openPage(browser, sandbox.url('console')));
});
afterEach(() => expect(faults).toEqual([]));
afterAll(async () => {
  await browser?.close();
  await sandbox?.remove();
});

it('shows the whole sandbox on one screen, on a projector and on a small one', async () => {
  await shows(page.locator('[data-kind] h3'), /gateway\nfrontend\nconnection-service\ncost-service\nNeDB\nPostgreSQL/);
  await shows(page.locator('[data-fare]'), /^420$/m);
  await fareCard().waitFor();
  for (const [width, height] of [
    [1280, 720],
    [1920, 1080],
  ] as const) {
    await page.setViewportSize({ width, height });
    // Measured in one go, as the next update may replace any part.
    const parts = page.locator('.load, .faults, .processes, .map div[data-tone], article, .flights, .timeline');
    const outside = () =>
      parts.evaluateAll((all) =>
        all
          .map((part) => ({ name: part.getAttribute('class'), ...part.getBoundingClientRect().toJSON() }))
          .filter((box) => box.width === 0 || box.right > innerWidth || box.bottom > innerHeight),
      );
    await eventually(async () => expect(await outside(), `at ${width}`).toEqual([]));
  }
});

it('takes a slow drag of the slider, through updates', async () => {
  const slider = page.getByRole('slider', { name: 'Load' });
  const { x, y, width, height } = (await slider.boundingBox())!;
  await page.mouse.move(x + 10, y + height / 2);
  await page.mouse.down();
  await page.mouse.move(x + width / 2, y + height / 2, { steps: 3 });
  const held = await slider.inputValue();
  await nextUpdate(page);
  expect([Number(held) > 5, await slider.inputValue(), await sliderRate()]).toEqual([true, held, 0]);
  await page.mouse.move(x + width * 0.22, y + height / 2, { steps: 3 });
  await page.mouse.up();
  await eventually(async () => expect(await sliderRate()).toBe(3));
  await shows(timeline(), 'The load is 3 pages a second.');
  await shows(group('cost-service to PostgreSQL').locator('b'), /^[1-9]/);
});

it('slows the cost service by keyboard: the breaker opens and the fares turn stale', async () => {
  for (let stop = 0; stop < 3; stop++) await page.keyboard.press('Tab');
  await nextUpdate(page);
  expect(await focused().textContent()).toBe('Slow');
  await page.keyboard.press('Space');
  await shows(page.getByRole('list', { name: 'Faults that are on' }), /cost-service 2 s latency.*[1-9]\d* hits/);
  await shows(fareCard().locator('[data-state]'), /^opennext probe in \d s/);
  await shows(group('frontend to cost-service'), /erropen$/);
  await shows(page.locator('[data-fare]'), '~ 420');
  await shows(timeline(), /Breaker frontend → cost-service opened: \d+ of \d+ calls failed, limit 50%/);
  await shows(timeline(), /Probe failed.*[^]*Fault added to cost-service/);
  await shows(page.getByRole('status'), 'breaker open');
  expect([await focused().textContent(), await focused().getAttribute('aria-checked')]).toEqual(['Slow', 'true']);
  expect(await fareCard().locator('path.median').getAttribute('d')).toMatch(/^M.*L/);
});

it('explains a stale page, and finds the traces that the fault hit', async () => {
  await visit('Explain this page');
  await shows(
    page.locator('.explanation'),
    /route "frontend".*frontend did without cost-service.*from the cache, up to [\d.]+ s old/,
  );
  await shows(page.locator('.waterfall'), `frontend :${sandbox.port('frontend')}`);
  await page.getByLabel('Show').selectOption('fault');
  await button('Search').click();
  // Until the search has answered, the list may still be that of every trace.
  await eventually(async () => {
    await page.locator('.finder li a', { hasText: 'error' }).first().click();
    expect(await page.locator('.explanation').textContent()).toContain('Injected at cost-service: 2 s latency');
  });
  await shows(page.locator('.span.failed summary'), /→ cost-service :\d+.*error/);
  await visit('Overview');
});

it('kills an instance, then heals everything', async () => {
  const port = sandbox.port('cost-service-2');
  await button(`Kill cost-service on port ${port}`).click();
  await shows(timeline(), `Instance lost: cost-service :${port}`);
  await shows(group(/^cost-service, /), `:${port}gone`);
  await button('Heal everything').click();
  await shows(timeline(), /Healed: removed 1 fault/);
  await shows(timeline(), 'Breaker frontend → cost-service closed: the probe succeeded');
  await shows(page.locator('[data-fare]'), /^420$/m);
  await shows(group(/^cost-service, /), new RegExp(`:${port}[\\d.]+/s`));
  expect(await page.getByRole('switch', { name: 'Slow', exact: true }).getAttribute('aria-checked')).toBe('false');
  await page.getByRole('slider', { name: 'Load' }).press('Home');
  await eventually(async () => expect(await sliderRate()).toBe(0));
});

it('forces a breaker open and lets it go', async () => {
  await fareCard().getByRole('button', { name: 'Force open' }).click();
  await shows(fareCard().locator('[data-state]'), 'forced open');
  await shows(page.locator('[data-fare]'), '~ 420');
  await fareCard().getByRole('button', { name: 'Auto' }).click();
  await shows(timeline(), 'decides for itself again');
});

it('says why a control cannot be used', async () => {
  await button('Scale postgres up').press('Enter');
  await shows(page.getByRole('alert'), 'postgres has one fixed address');
  await page.getByLabel(/^Break(?!er)/).selectOption({ label: 'frontend' });
  await page.getByRole('switch', { name: 'Database out' }).and(page.locator('[aria-disabled=true]')).press('Enter');
  await shows(page.getByRole('alert'), 'frontend has no database');
});

it('shows a new service by itself, with markup in its name as text', async () => {
  const service = await serve((_request, response) => response.writeHead(404).end());
  onTestFinished(() => service.close());
  await new EurekaApi(sandbox.url('registry')).register('<b>hotels', 'h1', {
    port: { $: service.port, '@enabled': 'true' },
  });
  await shows(page.locator('[data-kind] h3'), '<b>hotels');
  await shows(timeline(), `<b>hotels :${service.port} joined the registry`);
});

it("tells of an edited config file, and shows an instance's settings, routes, limits and pools", async () => {
  appendFileSync(join(sandbox.config, 'gateway.yml'), '\ntalk.title: <i>breakers</i>\ntalk.password: hunter2\n');
  await shows(timeline(), 'Config changed for gateway: talk.title');
  await group(/^gateway, /)
    .getByRole('link')
    .click();
  await shows(page.locator('.health-checks'), /discoveryUP/);
  await shows(page.locator('.routes'), '/api/costs/**');
  await shows(page.locator('.limiters'), /limit: \d+/);
  await shows(page.locator('.pools'), new RegExp(`127.0.0.1:${sandbox.port('frontend')}UP[1-9]`));
  await page.getByLabel('Filter').fill('talk.');
  await shows(
    page.locator('.settings tbody'),
    /^talk\.password\*+gateway\.yml, line \d+talk\.title<i>breakers<\/i>gateway\.yml, line \d+$/,
  );
});
