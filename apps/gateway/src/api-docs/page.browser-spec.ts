import type { Browser, Page } from 'playwright-core';
import { afterAll, beforeAll, expect, it } from 'vitest';
import { type AppProcess, launchBrowser, startApp, tempFolder } from '#libs/testing';
import { startGateway, type TestGateway } from '../../test/test-gateway.js';

const data = tempFolder();
const requested: string[] = [];
const complaints: string[] = [];
let services: AppProcess[];
let gateway: TestGateway;
let browser: Browser;
let page: Page;

beforeAll(async () => {
  const start = (app: string) =>
    startApp(app, { 'tarmac.data-dir': `${data.path}/${app}`, 'tarmac.database-timeout': '30s' });
  [services, gateway, browser] = await Promise.all([
    Promise.all(['connection-service', 'cost-service'].map(start)),
    startGateway({}, { 'zuul.api-docs.timeout': '60s', 'ribbon.ReadTimeout': 60_000 }),
    launchBrowser(),
  ]);
  page = await browser.newPage({ viewport: { width: 1200, height: 1500 } });
  page.setDefaultTimeout(90_000);
  page.on('request', (request) => requested.push(request.url()));
  page.on('pageerror', (error) => complaints.push(error.message));
  page.on('console', (message) => message.type() === 'error' && complaints.push(message.text()));
});
afterAll(async () => {
  await Promise.all([browser.close(), gateway.stop(), ...services.map((service) => service.stop())]);
  data.remove();
});

const routes = () => ({
  'zuul.routes.direct-flight-connection-service': '/api/connections/**',
  'zuul.routes.direct-flight-cost-service': '/api/costs/**',
  'zuul.routes.frontend': '/**',
  'direct-flight-connection-service.ribbon.listOfServers': services[0]!.url,
  'direct-flight-cost-service.ribbon.listOfServers': services[1]!.url,
});

async function tryOut(path: string) {
  const operation = page.locator('.opblock-get', { has: page.locator(`[data-path="${path}"]`) });
  await operation.locator('.opblock-summary-control').click();
  await operation.getByRole('button', { name: 'Try it out' }).click();
  await operation.getByRole('button', { name: 'Execute' }).click();
  return {
    body: await operation.locator('.live-responses-table .highlight-code').innerText(),
    url: await operation.locator('.request-url pre').innerText(),
  };
}

it('says so when no service has a document', async () => {
  await page.goto(`${gateway.url}/swagger-ui.html`);
  await page.getByText('No routed service gave an API document').waitFor();
  expect(page.url()).toBe(`${gateway.url}/swagger-ui/`);
});

it('lists the flight services, and tries a call through the gateway, loading nothing from elsewhere', async () => {
  await gateway.configure(routes());
  await page.reload();
  await page.locator('.opblock').first().waitFor();
  expect(await page.locator('.topbar select option').allInnerTexts()).toEqual([
    'direct-flight-connection-service (/api/connections/**)',
    'direct-flight-cost-service (/api/costs/**)',
  ]);
  await page.locator('.topbar select').selectOption({ index: 1 });
  const { url, body } = await tryOut('/direct-flight-costs');
  expect(url).toContain(`${gateway.url}/api/costs/direct-flight-costs`);
  expect(body).toContain('Lufthansa');
  expect(requested.filter((each) => /^http/.test(each) && !each.startsWith(`${gateway.url}/`))).toEqual([]);
  expect(complaints).toEqual([]);
});

it('opens a guarded service with a token, and tries a call after Authorize', async () => {
  await gateway.configure({ ...routes(), 'zuul.access-token.keys': 'sesame' });
  await page.goto(`${gateway.url}/swagger-ui/?access_token=sesame`);
  await page.getByRole('button', { name: 'Authorize', exact: true }).click();
  await page.locator('.modal-ux input').fill('sesame');
  await page.locator('.modal-ux button[type=submit]').click();
  await page.locator('.modal-ux .close-modal').click();
  expect((await tryOut('/direct-flight-connections')).body).toContain('Lufthansa');
});
