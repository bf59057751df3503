// One piece of markup as an airline, a service, a route and a span name, followed to each page that shows it.
import { appendFileSync } from 'node:fs';
import { join } from 'node:path';
import type { Browser } from 'playwright-core';
import { afterAll, beforeAll, expect, it, onTestFinished } from 'vitest';
import { EurekaApi, eventually, launchBrowser, serve, type TestServer, TestSandbox } from '#libs/testing';
import { useLongTimeouts } from '../support/long-timeouts.js';
import { send } from './send.js';

/** It would leave a quoted attribute as well as text. */
const marked = (what: string) => `${what}"'><img src=x onerror=alert(1) data-breakout>`;
const [AIRLINE, SERVICE, ROUTE, SPAN] = ['airline', 'service', 'route', 'span'].map(marked) as string[];
const TRACE = '00000000000000ab';

const sandbox = await TestSandbox.create();
let browser: Browser;
let service: TestServer;

beforeAll(async () => {
  const document = {
    openapi: '3.0.0',
    info: { title: SERVICE, version: '1' },
    paths: { '/a': { get: { summary: SPAN } } },
  };
  service = await serve(({ url }, response) =>
    url!.includes('api-docs') ? response.end(JSON.stringify(document)) : response.writeHead(404).end(),
  );
  useLongTimeouts(sandbox);
  const route = { id: ROUTE, path: `/${ROUTE}/**`, url: service.url };
  const filters = [{ name: 'RemoveRequestParameter', args: { name: SPAN } }, 'StripPrefix=1'];
  const cloud = [{ uri: 'no://op', predicates: ['Path=/cloud/**', 'Method=GET'], filters }];
  const gateway = { 'zuul.routes.marked': route, 'spring.cloud.gateway.routes': cloud, 'zuul.api-docs.timeout': '60s' };
  appendFileSync(join(sandbox.config, 'gateway.yml'), `\n---\n${JSON.stringify(gateway)}\n`);
  [browser] = await Promise.all([launchBrowser(), sandbox.up()]);

  const post = async (app: 'connection-service' | 'trace-store', path: string, value: object) =>
    expect((await send(sandbox.port(app), path, { body: JSON.stringify(value) })).status).toBeLessThan(300);
  const time = '2030-01-02T03:04:05Z';
  const flight = {
    airline: AIRLINE,
    departureAirport: 'a',
    arrivalAirport: 'b',
    departureTime: time,
    arrivalTime: time,
  };
  await post('connection-service', '/direct-flight-connections', flight);
  const endpoint = { serviceName: SERVICE };
  const span = { traceId: TRACE, id: '1', name: SPAN, timestamp: Date.now() * 1000, duration: 1000, kind: 'CLIENT' };
  const notes = { tags: { [ROUTE!]: AIRLINE, error: SPAN }, annotations: [{ timestamp: span.timestamp, value: SPAN }] };
  await post('trace-store', '/api/v2/spans', [
    { ...span, ...notes, localEndpoint: endpoint, remoteEndpoint: endpoint },
  ]);
  const port = { $: service.port, '@enabled': 'true' };
  await new EurekaApi(sandbox.url('registry')).register(SERVICE!, 'a', {
    port,
    statusPageUrl: `${service.url}/${SPAN}`,
  });
});
afterAll(() => Promise.all([browser?.close(), service?.close(), sandbox.remove()]));

it.each([
  ['gateway', '/', [AIRLINE]],
  ['gateway', `/swagger-ui/?urls.primaryName=${encodeURIComponent(`${ROUTE} (/${ROUTE}/**)`)}`, [ROUTE, SERVICE, SPAN]],
  ['registry', `/?q=${encodeURIComponent(SERVICE!)}`, [SERVICE]],
  ['trace-store', `/zipkin/?serviceName=${encodeURIComponent(SERVICE!)}`, [SERVICE, SPAN]],
  ['trace-store', `/zipkin/traces/${TRACE}`, [AIRLINE, SERVICE, ROUTE, SPAN]],
  ['console', '/#/overview', [AIRLINE, SERVICE]],
  ['console', '/#/breakers', [SERVICE]],
  ['console', `/#/traces/${TRACE}`, [AIRLINE, SERVICE, ROUTE, SPAN]],
  ['console', '/#/instances/GATEWAY', [SERVICE, ROUTE, SPAN]],
] as const)('stays text: %s, page %#', async (app, path, names) => {
  const page = await browser.newPage({ reducedMotion: 'reduce' });
  onTestFinished(() => page.close());
  const dialogs: string[] = [];
  page.on('dialog', (dialog) => (dialogs.push(dialog.message()), dialog.dismiss()));
  const url = sandbox.url(app) + path.replace('GATEWAY', encodeURIComponent(`127.0.0.1:${sandbox.port('gateway')}`));
  await page.goto(url, { timeout: 90_000 });
  await eventually(async () => {
    const text = (await page.locator('body').textContent())!.toLowerCase();
    expect(names.filter((name) => !text.includes(name!))).toEqual([]);
  }, 90_000);
  expect([await page.locator('[data-breakout], [onerror]').count(), dialogs]).toEqual([0, []]);
});
