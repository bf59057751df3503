import { join } from 'node:path';
import { type AppProcess, EurekaApi, eventually, freePort, launchBrowser, ROOT, startApp } from '#libs/testing';
import type { Browser, Page } from 'playwright-core';
import { afterAll, beforeAll, expect, it } from 'vitest';

let registry: AppProcess;
let api: EurekaApi;
let browser: Browser;
let page: Page;

const rowOf = (id: string) => page.locator('.instance', { hasText: id });
const secondsLeft = async (id: string) => parseInt(await rowOf(id).locator('.left').innerText());
const screenshot = (name: string) => page.screenshot({ path: join(ROOT, `.cache/screenshots/registry-${name}.png`) });

beforeAll(async () => {
  const absentPeer = `http://127.0.0.1:${await freePort()}/eureka`;
  registry = await startApp('registry', {
    'eureka.client.service-url.defaultZone': absentPeer,
    'eureka.server.expected-client-renewal-interval-seconds': 1,
  });
  api = new EurekaApi(registry.url);
  browser = await launchBrowser();
  page = await browser.newPage({ viewport: { width: 1360, height: 860 } });
  await page.goto(registry.url);
});
afterAll(() => Promise.all([browser?.close(), registry?.stop()]));

it('shows instances as they arrive, without a reload', async () => {
  expect(await page.locator('main').innerText()).toContain('No instance has registered yet');
  await api.register('DIRECT-FLIGHT-COST-SERVICE', '127.0.0.1:direct-flight-cost-service:8085');
  await api.register('DIRECT-FLIGHT-COST-SERVICE', 'cost:9000', { leaseInfo: { durationInSecs: 1 } });
  await api.register('GATEWAY', 'gateway:8769', { leaseInfo: { durationInSecs: 90 }, metadata: { version: '2' } });
  await api.register('SEATS', 'seats:7200', { status: 'DOWN' });
  await eventually(async () => expect(await page.locator('.instance').count()).toBe(4));
  expect(await page.locator('main h2').first().innerText()).toMatch(/DIRECT-FLIGHT-COST-SERVICE\s+2 of 2 up/);
});

it('counts a lease down, and up again at a heartbeat', async () => {
  await eventually(async () => expect(await secondsLeft('gateway:8769')).toBeLessThan(87));
  await eventually(async () => {
    await api.status('PUT', 'apps/GATEWAY/gateway:8769');
    await eventually(async () => expect(await secondsLeft('gateway:8769')).toBeGreaterThan(87), 3000);
  });
});

it('says why a lease that has ended is still listed, and which peer is away', async () => {
  expect(await rowOf('cost:9000').locator('.left').innerText()).toBe('ended');
  expect(await page.locator('#summary').innerText()).toContain('Nobody is being evicted');
  expect(await page.locator('aside').innerText()).toContain('unreachable');
});

it('takes an instance out of service, and lifts that', async () => {
  await rowOf('gateway:8769').getByRole('button', { name: 'Take out of service' }).click();
  await rowOf('gateway:8769').getByText('OUT_OF_SERVICE').waitFor();
  await screenshot('wide');
  await rowOf('gateway:8769').getByRole('button', { name: 'Lift override' }).click();
  await eventually(async () => expect(await api.statuses('GATEWAY')).toEqual({ 'gateway:8769': 'UNKNOWN' }));
});

it('fits a phone', async () => {
  await page.setViewportSize({ width: 390, height: 1200 });
  await page.emulateMedia({ colorScheme: 'dark' });
  expect(await page.evaluate('document.documentElement.scrollWidth')).toBe(390);
  await screenshot('phone');
});

it("filters, and keeps an instance's words as text", async () => {
  const id = '"><img src=x>';
  await api.register('MARKUP', id, { statusPageUrl: 'javascript:void 0', metadata: { '<b>': '<i>', password: 'x' } });
  await page.getByRole('searchbox').fill('markup');
  await eventually(async () => expect(await page.locator('.instance .name span').allInnerTexts()).toEqual([id]));
  expect(await page.locator('.instance code').allInnerTexts()).toEqual(['<b>=<i>']);
  expect(await page.locator('main :is(img, a, b)').count()).toBe(0);
});

it('says so when the registry is gone', async () => {
  await registry.stop();
  await page.locator('#offline').waitFor();
  expect(await page.locator('.instance').count()).toBe(1);
});
