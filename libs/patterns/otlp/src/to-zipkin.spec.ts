import { expect, it } from 'vitest';
import { attributes, SPAN, span, testCollector, TRACE, traces } from './test/requests.js';

function mapped(...request: Parameters<typeof traces>) {
  const { take, spans } = testCollector();
  expect(take(traces(...request))).toBeUndefined();
  return spans[0];
}

it('maps ids, times, attributes, events, status, scope and resource', () => {
  const fields = {
    parentSpanId: '00f067aa0ba902b7',
    kind: 2,
    status: { code: 2, message: 'no seats' },
    events: [
      { timeUnixNano: '1700000000001000000', name: 'retry', attributes: attributes({ n: 2 }) },
      { name: 'no time' },
    ],
    links: [{}],
  };
  const own = { text: 'a', count: 3, share: 0.5, flag: true, list: ['a', 1], map: { a: [true] }, zone: 'own' };
  const resource = { 'service.name': 'loyalty', zone: 'shared', 'host.arch': 'arm64' };
  expect(mapped([span(fields, own)], resource, { name: 'flask', version: '3' })).toEqual({
    ...{ traceId: TRACE, id: SPAN, parentId: '00f067aa0ba902b7', kind: 'SERVER', name: 'work' },
    ...{ timestamp: 1_700_000_000_000_001, duration: 2500, localEndpoint: { serviceName: 'loyalty' } },
    annotations: [
      { timestamp: 1_700_000_000_001_000, value: '"retry":{"n":2}' },
      { timestamp: 1_700_000_000_000_001, value: 'no time' },
    ],
    tags: {
      ...{ text: 'a', count: '3', share: '0.5', flag: 'true', list: '["a",1]', map: '{"a":[true]}', zone: 'own' },
      ...{ 'host.arch': 'arm64', 'otel.scope.name': 'flask', 'otel.scope.version': '3' },
      ...{ 'otel.status_code': 'ERROR', error: 'no seats', 'otel.dropped_links_count': '1' },
    },
  });
});

it('gives a kind only to the four that Zipkin has', () => {
  const kinds = [0, 1, 2, 3, 4, 5, 6].map((kind) => mapped([span({ kind })]).kind);
  expect(kinds).toEqual([undefined, undefined, 'SERVER', 'CLIENT', 'PRODUCER', 'CONSUMER', undefined]);
});

it('marks only a failed span with `error`', () => {
  expect(mapped([span({}, { error: false })]).tags).toEqual({});
  expect(mapped([span({ status: { code: 1, message: 'fine' } })]).tags).toEqual({ 'otel.status_code': 'OK' });
  expect(mapped([span({ status: { code: 2 } })]).tags.error).toBe('');
});

it('writes a 64-bit trace id as Tarmac does, and knows a nameless service, a zero parent and an instant', () => {
  const fields = {
    traceId: SPAN.padStart(32, '0'),
    parentSpanId: '0'.repeat(16),
    endTimeUnixNano: '1700000000000001999',
  };
  const { traceId, parentId, duration, localEndpoint } = mapped([span(fields)], {
    'service.name': 'unknown_service:go',
  });
  expect([traceId, parentId, duration, localEndpoint]).toEqual([SPAN, undefined, 1, {}]);
});

it.each([
  [
    { 'peer.service': 'fares', 'server.address': '10.0.0.1' },
    { serviceName: 'fares', ipv4: '10.0.0.1' },
  ],
  [
    { 'server.address': 'fares.test', 'server.port': 443 },
    { serviceName: 'fares.test', port: 443 },
  ],
  [{ 'net.peer.name': 'localhost', 'net.peer.port': 70_000 }, { ipv4: '127.0.0.1' }],
  [
    { 'network.peer.address': '::1', 'db.system.name': 'redis' },
    { serviceName: 'redis', ipv6: '::1' },
  ],
  [{}, undefined],
])('finds the other side of a call in %j', (pairs, remote) => {
  expect(mapped([span({ kind: 3 }, pairs)]).remoteEndpoint).toEqual(remote);
  expect(mapped([span({ kind: 2 }, pairs)]).remoteEndpoint).toBeUndefined();
});

it('masks secrets wherever they stand', () => {
  const pairs = {
    'http.request.header.authorization': ['Bearer s3cret'],
    'url.full': 'https://ada:s3cret@a.test/?token=s3cret&page=2',
    'url.query': 'api_key=s3cret&page=2',
    nested: { password: 's3cret', urls: ['redis://:s3cret@a.test'] },
    cutInTwo: `${'x'.repeat(1005)} amqp://a:s3cret-and-more@a.test`,
    'messaging.rabbitmq.routing_key': 'sent',
  };
  const events = [{ name: 'login', attributes: attributes(pairs) }];
  const result = mapped([span({ events, status: { code: 2, message: pairs['url.full'] } }, pairs)], {
    secret: 's3cret',
  });
  expect(JSON.stringify(result)).not.toContain('s3c');
  expect(result.tags).toMatchObject({ 'url.query': 'api_key=******&page=2', 'messaging.rabbitmq.routing_key': 'sent' });
});

it('cuts what is too long or too deep, and counts what it leaves out', () => {
  const many = Object.fromEntries(Array.from({ length: 70 }, (_, index) => [`n${index}`, index]));
  const pairs = { long: 'x'.repeat(2000), deep: [[[[[[[[[[1]]]]]]]]]], ...many };
  const fields = { name: 'n'.repeat(300), droppedAttributesCount: 2, events: Array(40).fill({ name: 'tick' }) };
  const { name, tags, annotations } = mapped([span(fields, pairs)], { zone: 'a' });
  expect([name.length, tags.long.length, tags.deep]).toEqual([256, 1024, '[[[[[[[["..."]]]]]]]]']);
  expect([tags.n61, tags.n62, tags['otel.dropped_attributes_count']]).toEqual(['61', undefined, '11']);
  expect([annotations.length, tags['otel.dropped_events_count']]).toEqual([32, '8']);
});
