import { afterAll, beforeEach, describe, expect, it } from 'vitest';
import { AWKWARD_CASES, headOf, replyWithBareLineFeeds, startStub } from '../../test/awkward-cases.js';
import { startGateway } from '../../test/test-gateway.js';

const stub = await startStub();
const origin = `127.0.0.1:${stub.port}`;
const gateway = await startGateway({
  'zuul.routes.svc.service-id': 'stub',
  'zuul.routes.url.url': `http://${origin}`,
  'zuul.routes.report.url': `http://ann:p%40ss@${origin}/report?partner=42`,
  'zuul.routes.list.url': `http://${origin}/list/?page=2`,
  'zuul.routes.local.url': 'forward:/actuator/health?a=b',
  'stub.ribbon.listOfServers': origin,
  // Far beyond the time that a test may take, so that no timeout can pass for an answer.
  'ribbon.ReadTimeout': 600_000,
  'zuul.host.socket-timeout-millis': 600_000,
});
afterAll(() => gateway.stop().then(stub.close));
beforeEach(async () => void (await stub.hangUp()));

describe.each(['/svc', '/url'])('through %s', (route) => {
  it.each(AWKWARD_CASES.map((each) => [each.name, each] as const))('%s', async (_, { run, expected }) => {
    expect(await run(gateway.port, route, stub)).toEqual(expected);
  });

  it('refuses a reply with bare line feeds at once', async () => {
    expect(await replyWithBareLineFeeds(gateway.port, route, stub)).toBe(502);
  });
});

it('has opened no circuit and marked no host down', async () => {
  expect((await gateway.send('/actuator/circuitbreakerevents')).json.circuitBreakerEvents).toEqual([]);
  expect(gateway.output()).not.toContain('marked down');
});

it.each([
  ['/report?year=1', /^GET \/report\?partner=42&year=1 [^]*authorization: Basic YW5uOnBAc3M=/],
  ['/report/a', /^GET \/report\/a\?partner=42 /],
  ['/list', /^GET \/list\/\?page=2 /],
  ['/list/a', /^GET \/list\/a\?page=2 /],
  ['//%73vc//a//b', /^GET \/a\/b [^]*x-forwarded-prefix: \/svc\r/],
  ['http://other.example:81/svc/a', /x-forwarded-host: other.example:81\r/],
])('sends %s on with all that the route and the client say', async (target, expected) => {
  let received;
  stub.answer = (socket, head) => ((received = head), socket.end('HTTP/1.1 204 None\r\n\r\n'));
  await headOf(gateway.port, target);
  expect(received).toMatch(expected);
});

it("forwards to a path with a query, and does not show a route's password", async () => {
  expect((await gateway.send('/local')).json.status).toBe('UP');
  expect((await gateway.send('/actuator/routes/details')).text).not.toContain('p%40ss');
});
