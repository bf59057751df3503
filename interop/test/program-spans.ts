const text = (pairs: Record<string, string>) =>
  Object.entries(pairs).map(([key, stringValue]) => ({ key, value: { stringValue } }));

/** An OTLP export in JSON: a request that fails on a query, and publishes a message. */
export function programSpans(traceId: string, parentSpanId: string): object {
  const now = BigInt(Date.now()) * 1_000_000n;
  const times = { startTimeUnixNano: `${now}`, endTimeUnixNano: `${now + 5_000_000n}` };
  const [server, query, message] = ['a', 'b', 'c'].map((digit) => digit.repeat(16));
  const spans = [
    { spanId: server, parentSpanId, kind: 2, name: 'GET /members', attributes: text({ 'url.path': '/Zoë\n😀' }) },
    {
      ...{ spanId: query, parentSpanId: server, kind: 3, name: 'SELECT', status: { code: 2 } },
      attributes: text({ 'db.system.name': 'postgresql', 'server.address': '::1', 'server.port': '5432' }),
      events: [{ name: 'exception', attributes: text({ 'exception.message': 'a "quoted" word' }) }],
    },
    { spanId: message, parentSpanId: server, kind: 4, name: 'send', attributes: text({ 'messaging.system': 'kafka' }) },
  ].map((span) => ({ traceId, ...times, ...span }));
  const resource = { attributes: text({ 'service.name': 'loyalty' }) };
  return { resourceSpans: [{ resource, scopeSpans: [{ scope: { name: 'members' }, spans }] }] };
}
