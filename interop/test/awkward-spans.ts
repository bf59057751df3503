/** Ten minutes ago, so that the spans lie inside the default window of a search. */
export const START_MS = Date.now() - 600_000;

const at = (offsetMs: number) => (START_MS + offsetMs) * 1000;
const endpoint = (serviceName: string) => ({ serviceName });

function span(traceId: string, id: string, service: string, offsetMs: number, fields: object) {
  return { traceId, id, localEndpoint: endpoint(service), timestamp: at(offsetMs), duration: 5000, ...fields };
}

export const SHARED = '463ac35c9f6413ad48485a3953bb6124';
export const MESSAGING = '00000000000000b2';
export const UNTIDY = '00000000000000c3';

/** What other tracers send and Tarmac's does not: shared ids, messaging, missing parents, untidy values. */
export const awkwardSpans = [
  span(SHARED, '1', 'shop', 0, { kind: 'SERVER', name: 'GET /Cart', duration: 90_000, tags: { 'http.method': 'GET' } }),
  span(SHARED, '2', 'shop', 1, { parentId: '1', name: 'render', annotations: [{ timestamp: at(2), value: 'retry' }] }),
  span(SHARED, '3', 'shop', 3, { parentId: '2', kind: 'CLIENT', name: 'post', remoteEndpoint: endpoint('stock') }),
  span(SHARED, '3', 'stock', 4, { parentId: '2', kind: 'SERVER', name: 'post', shared: true, tags: { error: '500' } }),
  span(SHARED, '4', 'stock', 5, { parentId: '3', kind: 'CLIENT', name: 'select', remoteEndpoint: endpoint('MySQL') }),

  span(MESSAGING, '1', 'shop', 1000, { kind: 'PRODUCER', name: 'send', remoteEndpoint: endpoint('broker') }),
  span(MESSAGING, '2', 'mailer', 1010, { parentId: '1', kind: 'CONSUMER', remoteEndpoint: endpoint('broker') }),
  span(MESSAGING, '3', 'mailer', 1020, { parentId: '2', name: 'compose', tags: { 'http.method': 'POST', empty: '' } }),

  span('c3', 'a', 'Stock', 2000, { parentId: 'ff', kind: 'SERVER', name: 'Zürich', remoteEndpoint: endpoint('till') }),
  span('c3', 'b', 'stock', 2001, {
    parentId: 'a',
    debug: true,
    duration: 0,
    localEndpoint: { serviceName: 'stock', ipv4: '127.0.0.1', ipv6: '::1', port: 0 },
    annotations: [
      { timestamp: at(2003), value: 'second' },
      { timestamp: at(2002), value: 'first' },
    ],
    somethingNew: 1,
  }),
];
