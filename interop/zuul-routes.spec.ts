// The gateway's routing cases, which Tarmac passes in `npm test`, run on the real Zuul.
import { readFileSync, renameSync } from 'node:fs';
import { type AppProcess, echo, eventually, send, serve, startJava, tempFolder, type TestServer } from '#libs/testing';
import { afterAll, beforeAll, expect, it } from 'vitest';

const fixture = new URL('../apps/gateway/test/fixtures/gateway-routes.json', import.meta.url);
const settingsOf = ({ properties }: any): string =>
  Object.entries(properties)
    .map(([key, value]) => `${key}=${value}\n`)
    .join('');

/** Cases with the same settings stand together, since each change restarts Zuul. */
const cases = (JSON.parse(readFileSync(fixture, 'utf8')) as any[]).sort((left, right) =>
  settingsOf(left).localeCompare(settingsOf(right)),
);

/** What Zuul does instead, where Tarmac departs from it on purpose. docs/spring.md lists these. */
const departures: Record<string, object> = {
  'no encoding is asked for that the client did not name': {
    upstreamHeaders: { 'accept-encoding': 'gzip' },
    upstreamLacks: [],
  },
  'url route sends the query as it came': { upstreamPath: '/find?tag=a&tag=b&q=old%20maps&brief' },
  'service route sends the query as it came': { upstreamPath: '/find?q=old+maps&brief=' },
  'path escapes are sent as they came': { upstreamPath: '/caf%C3%A9%20A' },
};

const folder = tempFolder();
const file = folder.write('zuul.properties', '');
let upstream: TestServer;
let zuul: AppProcess;

const starts = () => zuul.output().split('Watching ').length - 1;

async function configure(settings: string): Promise<void> {
  const text = settings.replaceAll('{upstream}', upstream.url).replaceAll('{upstreamHost}', new URL(upstream.url).host);
  if (text === readFileSync(file, 'utf8')) return;
  const before = starts();
  renameSync(folder.write('next', text), file);
  await eventually(() => expect(starts(), zuul.output().slice(-3000)).toBe(before + 1));
}

beforeAll(async () => {
  upstream = await serve(echo);
  zuul = await startJava('zuul', {
    'spring.config.location': file,
    'spring.jmx.enabled': false,
    'ribbon.ReadTimeout': 20_000,
    'zuul.host.socket-timeout-millis': 20_000,
  });
  await eventually(() => expect(starts()).toBe(1));
});
afterAll(async () => {
  await Promise.all([zuul?.stop('SIGKILL'), upstream?.close()]);
  folder.remove();
});

it.each(cases)('$name', async (routingCase) => {
  const { name, request } = routingCase;
  await configure(settingsOf(routingCase));
  const expected = { ...routingCase.expect, ...departures[name] };

  const reply = await send(zuul.port, request.path, request);

  expect(reply.status).toBe(expected.status);
  if (expected.upstreamPath === undefined) return;
  const { method, url, headers } = reply.json;
  expect({ method, url, headers }).toMatchObject({
    method: request.method,
    url: expected.upstreamPath,
    headers: expected.upstreamHeaders ?? {},
  });
  for (const header of expected.upstreamLacks ?? []) expect(headers).not.toHaveProperty(header);
});
