// The scenario page-and-fares, as `tarmac load --k6` prints it.
// The flight page and the list of fares. These are the two ways to the cost service, so a sweep of them tries
// both of its callers.
import { check, fail, randomSeed } from 'k6';
import exec from 'k6/execution';
import http from 'k6/http';
import { Rate, Trend } from 'k6/metrics';

const GATEWAY = __ENV.GATEWAY_URL || 'http://127.0.0.1:8769';
if (!/^http:\/\/(localhost|127(\.\d+){3}|\[::1\]|gateway)(:\d+)?$/.test(GATEWAY)) {
  throw new Error(`GATEWAY_URL is ${GATEWAY}, but must be on this machine, such as http://localhost:8769`);
}

export const options = {
  scenarios: {
    load: {
      executor: 'ramping-arrival-rate',
      startRate: 4,
      stages: [
        { duration: '3s', target: 4 }, // steady
      ],
      preAllocatedVUs: 12,
    },
  },
  thresholds: {
    // No request fails
    failed: ['rate<=0'],
    // The test ran as declared, and there was something to measure
    'http_reqs{scenario:load}': ['count>0'],
    dropped_iterations: ['count==0'],
  },
  maxRedirects: 0,
};

const latency = new Trend('latency', true);
const failed = new Rate('failed');

export default function () {
  randomSeed(1000000 + exec.scenario.iterationInTest);
  const ticket = Math.random() * 2;
  if (ticket < 1) visit('page', sendPage);
  else visit('fares', sendFares);
}

function sendPage() {
  const res1 = send({ name: 'page', path: '/?format=json' });
  if (res1.status < 300 && !faresOf(res1)) fail('no flights');
}

function sendFares() {
  send({ name: 'fares', path: '/api/costs/direct-flight-costs' });
}

// The replies of the arrival that this VU is sending.
let replies = [];

// A status that is not expected ends the arrival.
function send({ name, method = 'GET', path, headers = {}, body = null, status = null }) {
  const text = body === null || typeof body === 'string' ? body : JSON.stringify(body);
  const res = http.request(method, GATEWAY + path, text, {
    headers,
    tags: { name },
    timeout: '15s',
    responseCallback: http.expectedStatuses(...(status ?? [{ min: 200, max: 299 }])),
  });
  const isExpected = status ? status.includes(res.status) : res.status >= 200 && res.status < 300;
  replies.push({ name, res, isLimited: !isExpected && res.status === 429 });
  if (!check(res, { [`${name} has the expected status`]: () => isExpected })) fail(`status ${res.status}`);
  return res;
}

// An arrival counts once, however many steps it has.
function visit(request, journey) {
  replies = [];
  let isServed = true;
  try {
    journey();
  } catch {
    isServed = false;
  }
  record({ request }, replies, isServed);
}

function record(tags, sent, isServed) {
  const isLimited = sent.some((reply) => reply.isLimited);
  const ms = sent.reduce((sum, { res }) => sum + res.timings.duration, 0);
  if (!isLimited) latency.add(ms, tags);
  failed.add(!isServed && !isLimited, tags);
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
