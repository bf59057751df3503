import { EurekaApi, type AppProcess, startApp, startEureka } from '#libs/testing';
import { XMLParser } from 'fast-xml-parser';
import { afterAll, beforeAll, describe, expect, it } from 'vitest';
import { script, type Step } from './test/eureka-script.js';

let servers: AppProcess[] = [];

beforeAll(async () => {
  servers = await Promise.all([startApp('registry'), startEureka()]);
});
afterAll(() => Promise.all(servers.map((server) => server.stop())));

const xml = new XMLParser({ ignoreAttributes: false, parseTagValue: false, htmlEntities: true });

/** Takes out what two servers cannot agree on: the time of day, a running counter, and the order of lists. */
function comparable(value: any, key = ''): unknown {
  if (key.endsWith('Timestamp') && Number(value) > 1e12) return `a time, as a ${typeof value}`;
  if (key === 'versions__delta') return value === '-1' ? value : `a count, as a ${typeof value}`;
  if (typeof value !== 'object' || value === null) return value;
  if (!Array.isArray(value)) return Object.fromEntries(Object.entries(value).map(([k, v]) => [k, comparable(v, k)]));
  const nameOf = (item: any): string => item.name ?? item.instanceId ?? '';
  return value.map((item) => comparable(item)).sort((left, right) => nameOf(left).localeCompare(nameOf(right)));
}

async function answerOf(server: AppProcess, { method, path, body, headers }: Step) {
  const response = await new EurekaApi(server.url).call(method, path, body, headers);
  const text = await response.text();
  const { status } = response;
  // The body of an error is Tomcat's own, or Tarmac's explanation. Eureka's own reasons for a 400 are compared.
  if (/^(Missing|Mismatched) /.test(text)) return { status, body: text };
  if ((status >= 400 && status !== 409) || text === '') return { status };
  const type = response.headers.get('content-type');
  const parsed = type === 'application/json' ? JSON.parse(text) : xml.parse(text);
  return { status, type, encoding: response.headers.get('content-encoding'), body: comparable(parsed) };
}

/** Where Tarmac differs on purpose, with the status of each. docs/registry.md gives the reasons. */
const departures: Record<string, { tarmac: number; spring: number }> = {
  'register without app': { tarmac: 400, spring: 400 },
  'server status, JSON': { tarmac: 200, spring: 500 },
  'server status, XML': { tarmac: 200, spring: 200 },
};

describe("Tarmac's registry answers as Spring's Eureka Server does", () => {
  it.each(script.map((step) => [step.name, step] as const))('%s', async (name, step) => {
    const [tarmac, spring] = await Promise.all(servers.map((server) => answerOf(server, step)));
    if (name in departures) expect({ tarmac: tarmac?.status, spring: spring?.status }).toEqual(departures[name]);
    else expect(tarmac).toEqual(spring);
  });
});
