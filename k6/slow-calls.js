// The scenario slow-calls, as `tarmac load --k6` prints it.
// The cost service takes 600 ms for each fare, which is slow but within the timeout. Hystrix's breaker sees only
// successes and stays closed. Resilience4j's counts slow calls, opens, and the pages come back at once with the
// last known fares.
// This is the variant Hystrix. `--variant` prints another.
import { check, sleep } from 'k6';
import exec from 'k6/execution';
import http from 'k6/http';
import { Counter, Rate, Trend } from 'k6/metrics';

const GATEWAY = __ENV.GATEWAY_URL || 'http://127.0.0.1:8769';
const CONSOLE = __ENV.CONSOLE_URL || 'http://127.0.0.1:7979';
if (!/^http:\/\/(localhost|127(\.\d+){3}|\[::1\]|gateway)(:\d+)?$/.test(GATEWAY)) {
  throw new Error(`GATEWAY_URL is ${GATEWAY}, but must be on this machine, such as http://localhost:8769`);
}

export const options = {
  scenarios: {
    load: {
      executor: 'ramping-arrival-rate',
      startRate: 3,
      stages: [
        { duration: '1s', target: 3 }, // calm
        { duration: '3s', target: 3 }, // onset
        { duration: '3s', target: 3 }, // slow
      ],
      preAllocatedVUs: 18,
    },
    fault1: { executor: 'shared-iterations', exec: 'fault1', startTime: '1s' },
    watch: { executor: 'constant-vus', exec: 'watch', duration: '7s' },
  },
  thresholds: {
    // No page fails
    failed: ['rate<=0'],
    // The breaker stays closed
    breaker_open: ['rate<=0'],
    // Pages wait for the slow service
    'latency{stage:slow}': ['p(50)>=600'],
    // Fares stay live
    'fares_live{stage:slow}': ['rate>=0.7'],
    // The test ran as declared, and there was something to measure
    'http_reqs{scenario:load}': ['count>0'],
    'fares{stage:slow}': ['count>0'],
    dropped_iterations: ['count==0'],
    console_errors: ['count==0'],
  },
  maxRedirects: 0,
};

const latency = new Trend('latency', true);
const failed = new Rate('failed');
const fareCount = new Counter('fares');
const live = new Rate('fares_live');
const breakerOpen = new Rate('breaker_open');
const consoleErrors = new Counter('console_errors');

http.setResponseCallback(http.expectedStatuses(200));

export default function () {
  exec.vu.metrics.tags.stage = currentStage();
  const res = http.get(`${GATEWAY}/?format=json`, { timeout: '15s' });
  const fares = faresOf(res);
  const isServed = fares !== undefined;
  const isLimited = res.status === 429;
  check(res, { 'the page is served': () => isServed });
  if (!isLimited) latency.add(res.timings.duration);
  failed.add(!isServed && !isLimited);
  for (const state of fares ?? []) {
    fareCount.add(1);
    live.add(state === 'live');
  }
}

// The state of each fare on the flight page. Undefined if this is not the page, or if it has lost its flights.
function faresOf(res) {
  try {
    const { flights, degraded } = JSON.parse(res.body);
    if (res.status !== 200 || (flights.length === 0 && degraded)) return undefined;
    return flights.map(({ fare }) => fare.state).filter((state) => state !== 'none');
  } catch {
    return undefined;
  }
}

function currentStage() {
  const seconds = (Date.now() - exec.scenario.startTime) / 1000;
  if (seconds < 1) return 'calm';
  if (seconds < 4) return 'onset';
  return 'slow';
}

export function setup() {
  control('POST', 'overrides', {
    service: 'frontend',
    settings: {
      'hystrix.command.default.execution.isolation.thread.timeoutInMilliseconds': 3000,
      'direct-flight-cost-service.ribbon.ReadTimeout': 3000,
    },
    for: '127s',
  });
}

export function fault1() {
  control('POST', 'faults', { service: 'cost-service', latency: '600ms', for: '6000ms' });
}

// One VU follows what the console sees inside the sandbox.
export function watch() {
  exec.vu.metrics.tags.stage = currentStage();
  const readings = control('GET', 'load/readings');
  if (readings) breakerOpen.add(readings.breakers.some((b) => ['OPEN', 'HALF_OPEN', 'FORCED_OPEN'].includes(b.state)));
  sleep(0.5);
}

// Heals the sandbox, also after Ctrl-C.
export function teardown() {
  control('DELETE', 'faults?service=cost-service');
  control('POST', 'overrides', {
    service: 'frontend',
    settings: {
      'hystrix.command.default.execution.isolation.thread.timeoutInMilliseconds': null,
      'direct-flight-cost-service.ribbon.ReadTimeout': null,
    },
  });
}

// A call to the console. It is no part of the load, so no check, `latency` or `http_req_failed` counts it.
function control(method, path, body) {
  const res = http.request(method, `${CONSOLE}/api/${path}`, body ? JSON.stringify(body) : null, {
    headers: { 'Content-Type': 'application/json', 'X-Tarmac-Token': __ENV.TARMAC_CONTROL_TOKEN || '' },
    tags: { name: 'console' },
    responseCallback: null,
  });
  const reply = res.status >= 200 && res.status < 300 && JSON.parse(String(res.body));
  if (reply && !reply.problems?.length) return reply;
  consoleErrors.add(1);
  console.error(`${method} ${path} failed: ${res.body || res.error}`);
}
