// Saving a file in config/ changes the running sandbox. How quickly is measured by `npm run bench -- config`.
import { readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { afterAll, afterEach, beforeAll, expect, it } from 'vitest';
import { eventually, TestSandbox } from '#libs/testing';
import { FARE_COMMAND, faresOn, getJson, LIVE_FARES, STALE_FARES } from './support/flight-page.js';

const COSTS = 'direct-flight-cost-service';
const APPS = [
  'config-server',
  'registry',
  'trace-store',
  'cost-service',
  'cost-service-2',
  'connection-service',
  'frontend',
  'gateway',
] as const;
const NEW_ROUTE = `zuul.routes.prices: { path: /prices/**, service-id: ${COSTS} }`;

const sandbox = await TestSandbox.create();
const gateway = sandbox.url('gateway');
const originals = new Map<string, string>();

/** Saves a file as it was, with one more document at its end. */
function save(name: string, addition: string) {
  const file = join(sandbox.config, name);
  if (!originals.has(file)) originals.set(file, readFileSync(file, 'utf8'));
  writeFileSync(file, `${originals.get(file)}\n---\n${addition}\n`);
}

function restore() {
  for (const [file, text] of originals) writeFileSync(file, text);
  originals.clear();
}

const answers = (path: string, status: number) =>
  eventually(async () => expect((await fetch(gateway + path)).status).toBe(status));
const showsFares = (fares: string[]) => eventually(async () => expect(await faresOn(gateway)).toEqual(fares));
const actuator = (app: (typeof APPS)[number], path: string) => getJson(`${sandbox.url(app)}/actuator/${path}`);
const logsAt = (app: (typeof APPS)[number], level: string) =>
  eventually(async () => expect((await actuator(app, 'loggers/probe')).effectiveLevel).toBe(level));

beforeAll(async () => {
  await sandbox.up();
  for (const app of APPS)
    await eventually(async () => expect((await actuator(app, 'health')).components.bus.status).toBe('UP'));
});
afterEach(restore);
afterAll(() => sandbox.remove());

it('serves a route that is added, and no longer serves or lists it once it is deleted', async () => {
  save('gateway.yml', NEW_ROUTE);
  await answers('/prices/direct-flight-costs', 200);
  restore();
  await answers('/prices/direct-flight-costs', 404);
  expect(JSON.stringify(await actuator('gateway', 'routes'))).not.toContain('prices');
});

it('applies a rate limit, and lifts it', async () => {
  save('gateway.yml', `zuul.ratelimit: { enabled: true, policy-list.costs: [{ limit: 1, refresh-interval: 600 }] }`);
  await answers('/api/costs/direct-flight-costs', 429);
  restore();
  await answers('/api/costs/direct-flight-costs', 200);
});

it('forces a breaker open, and lets it go', async () => {
  await showsFares(LIVE_FARES);
  save('flight-aggregation-frontend.yml', `hystrix.command.${FARE_COMMAND}.circuitBreaker.forceOpen: true`);
  await showsFares(STALE_FARES);
  restore();
  await showsFares(LIVE_FARES);
});

it("changes a log level on every instance of the file's app, and with application.yml on every app", async () => {
  save(`${COSTS}.yml`, 'logging.level.probe: DEBUG');
  await logsAt('cost-service', 'DEBUG');
  await logsAt('cost-service-2', 'DEBUG');
  await logsAt('frontend', 'INFO');
  restore();
  save('application.yml', 'logging.level.probe: WARN');
  for (const app of APPS) await logsAt(app, 'WARN');
});

it.each([
  ['a syntax error', 'zuul:\n\troutes: 1', /gateway\.yml, line \d+: Tabs are not allowed/],
  ['a wrong value', 'zuul.strip-prefix: perhaps', /gateway\.yml.*, line \d+: zuul\.strip-prefix is "perhaps"/],
])('keeps the last good routes through %s, names the line, and takes the repair', async (_, mistake, message) => {
  save('gateway.yml', NEW_ROUTE);
  await answers('/prices/direct-flight-costs', 200);
  save('gateway.yml', mistake);
  await eventually(async () => expect(await sandbox.tarmac('logs', 'gateway')).toMatch(message));
  await answers('/prices/direct-flight-costs', 200);
  restore();
  await answers('/prices/direct-flight-costs', 404);
});

it('spreads a busenv from any app, and collects an ack from each instance at its destination', async () => {
  const body = JSON.stringify({ name: 'info.motto', value: 'hello' });
  expect((await fetch(`${gateway}/actuator/busenv/${COSTS}`, { method: 'POST', body })).status).toBe(204);
  await eventually(async () => {
    const { events } = await actuator('gateway', 'busevents');
    expect(events.find(({ keys }) => keys).acks).toEqual([
      expect.stringContaining(COSTS),
      expect.stringContaining(COSTS),
    ]);
  });
  const apps = ['cost-service', 'cost-service-2', 'frontend'] as const;
  expect(await Promise.all(apps.map(async (app) => (await actuator(app, 'info')).motto))).toEqual([
    'hello',
    'hello',
    undefined,
  ]);
});

it('catches up on a file that was saved while the config server was dead', async () => {
  await sandbox.tarmac('kill', 'config-server');
  save('gateway.yml', NEW_ROUTE);
  await sandbox.tarmac('start', 'config-server');
  await answers('/prices/direct-flight-costs', 200);
});
