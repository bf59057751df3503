import { expect, it, onTestFinished } from 'vitest';
import { ManualClock } from '#libs/core';
import { serve } from '#libs/testing';
import { InstanceWatch } from './instance-watch.js';
import { serviceMap } from './service-map.js';

const TIMED_OUT = { status: 'DOWN', details: { error: 'No answer within 2500 ms' } };
const WELL = { status: 'UP', details: { database: 'PostgreSQL' } };

it.each([
  ['it has named it before', 'store', [WELL, TIMED_OUT]],
  ['it never has', 'db', [TIMED_OUT]],
])('knows which database a health check that times out is about, when %s', async (_, name, checks) => {
  let check: any;
  const none = { total: 0, failed: 0 };
  const activity = { until: 1, requests: none, calls: {}, databases: { postgresql: none } };
  const app = await serve((_request, response) =>
    response.end(
      JSON.stringify({ ...activity, breakerChanges: [], settingsChanges: [], ...check, components: { [name]: check } }),
    ),
  );
  onTestFinished(app.close);
  const instance = { service: 'fares', address: 'a:1', actuatorUrl: app.url, registered: true };
  const watch = new InstanceWatch(instance, new ManualClock(), () => {});
  for (check of checks) await watch.look({ afresh: true });
  expect(serviceMap([watch.reading], []).nodes.slice(1)).toMatchObject([{ label: 'PostgreSQL', state: 'down' }]);
});
