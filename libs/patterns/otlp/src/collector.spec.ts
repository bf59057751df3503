import { describe, expect, it } from 'vitest';
import { attributes, logs, SPAN, span, testCollector, TRACE, traces } from './test/requests.js';

describe('spans', () => {
  it.each([
    [{ traceId: 'W47/95gDgQPSabYzgT/GDA==' }, 'traceId is "w47/95gdgqpsabyzgt/gda==", but must be 32 hex digits'],
    [{ spanId: '0'.repeat(16) }, 'spanId is "0000000000000000"'],
    [{ parentSpanId: 'abc' }, 'parentSpanId is "abc"'],
    [{ startTimeUnixNano: undefined }, 'startTimeUnixNano is missing'],
    [{ endTimeUnixNano: '18446744073709551615' }, 'endTimeUnixNano is 18446744073709551615'],
  ])('rejects one with %j, and keeps the others', (fields, problem) => {
    const { take, spans } = testCollector();
    const partial = take(traces([span(), span(fields), span()]));
    expect(partial).toEqual({
      rejected: 1,
      message: expect.stringContaining(`Rejected 1 span because its ${problem}`),
    });
    expect(spans).toHaveLength(2);
  });

  it('tells of those that find no room, in the log once a minute', () => {
    const { take, warnings, clock } = testCollector({ room: 1 });
    const message = 'Rejected 2 spans, the first because too many spans are waiting for Zipkin';
    expect(take(traces([span(), span(), span()]))).toEqual({ rejected: 2, message });
    take(traces([span()]));
    expect(warnings).toEqual([message]);
    clock.advanceMs(60_000);
    take(traces([span()]));
    expect(warnings).toHaveLength(2);
  });

  it('takes none of a request with too many', () => {
    const { take, spans } = testCollector();
    expect(() => take(traces(Array(10_001).fill(span())))).toThrow('10001 spans, and the limit is 10000');
    expect(spans).toEqual([]);
  });
});

describe('calls', () => {
  const [SERVER, CLIENT, PRODUCER, CONSUMER] = [2, 3, 4, 5];
  function callsOf(...spans: [kind: number, pairs: object, code?: number][]): string[] {
    const { take, calls } = testCollector();
    take(traces(spans.map(([kind, pairs, code]) => span({ kind, status: { code } }, pairs))));
    return calls.map(({ system, message = {}, outcome }) => [system, ...Object.values(message), outcome].join(' '));
  }
  const kafka = (more: object) => ({ 'messaging.system': 'kafka', 'messaging.destination.name': 'a', ...more });

  it('counts queries by the older key and by the newer one', () => {
    expect(
      callsOf(
        [CLIENT, { 'db.system': 'postgresql' }],
        [CLIENT, { 'db.system.name': 'MongoDB' }, 2],
        [SERVER, { 'db.system': 'redis' }],
        [CLIENT, { 'http.method': 'GET' }],
      ),
    ).toEqual(['postgresql SUCCESS', 'mongodb ERROR']);
  });

  it('counts a message once on each side, however many spans it gets', () => {
    const step = (kind: number, type: string): [number, object] => [kind, kafka({ 'messaging.operation.type': type })];
    const sending = [step(PRODUCER, 'create'), step(CLIENT, 'send')];
    expect(callsOf(...sending)).toEqual(['kafka a publish SUCCESS']);
    expect(callsOf(step(CLIENT, 'receive'))).toEqual(['kafka a consume SUCCESS']);
    const twice = [
      step(CONSUMER, 'process'),
      step(CLIENT, 'settle'),
      step(CLIENT, 'receive'),
      step(CONSUMER, 'process'),
    ];
    expect(callsOf(...twice)).toEqual(['kafka a consume SUCCESS', 'kafka a consume SUCCESS']);
  });

  it('names a destination by what stays the same', () => {
    const rabbit = { 'messaging.system': 'rabbitmq', 'messaging.rabbitmq.routing_key': 'sent' };
    const calls = callsOf(
      [PRODUCER, { ...rabbit, 'messaging.destination': '' }],
      [CONSUMER, { ...rabbit, 'messaging.destination': 'parcels' }],
      [PRODUCER, kafka({ 'messaging.destination.template': 'users/{id}' })],
      [PRODUCER, kafka({ 'messaging.destination.temporary': true })],
    );
    expect(calls.map((call) => call.split(' ')[1])).toEqual(['sent', 'parcels', 'users/{id}', '(temporary)']);
  });
});

describe('log records', () => {
  const entriesOf = (...records: object[]) => {
    const { take, entries } = testCollector();
    take(logs(records, 'shop.cart'));
    return entries;
  };

  it('keep their logger, time, ids and attributes', () => {
    const pairs = { 'code.line.number': 3, items: 2, who: 'Ada L', password: 'x' };
    const record = { body: { stringValue: 'Paid\n' }, attributes: attributes(pairs), traceId: TRACE, spanId: SPAN };
    expect(entriesOf({ ...record, timeUnixNano: '1700000000123456789' }, { traceId: 'x', spanId: SPAN })).toEqual([
      {
        ...{ level: 'INFO', logger: 'shop.cart', lines: ['Paid items=2 who="Ada L" password=******'] },
        ...{ traceId: TRACE, spanId: SPAN, epochMs: 1_700_000_000_123 },
      },
      { level: 'INFO', logger: 'shop.cart', lines: [''], traceId: '', spanId: '' },
    ]);
  });

  it('take their level from the number, or else from the word', () => {
    const numbered = [4, 5, 12, 13, 17, 24, 99].map((severityNumber) => ({ severityNumber }));
    const levels = entriesOf(...numbered, { severityText: 'warning' }).map(({ level }) => level);
    expect(levels).toEqual(['DEBUG', 'INFO', 'WARN', 'ERROR', 'FATAL', 'INFO', 'WARN']);
  });

  it('bring both ends of a long stack trace', () => {
    const stack = Array.from({ length: 80 }, (_, index) => `frame ${index}`).join('\r\n');
    const [{ lines }] = entriesOf({ attributes: attributes({ 'exception.stacktrace': stack }) });
    expect(lines).toHaveLength(51);
    expect([lines[1], lines[26], lines[50]]).toEqual(['    frame 0', '    ... 31 more lines', '    frame 79']);
  });

  it('are rejected past the rate, until the next window', () => {
    const { take, entries, clock } = testCollector();
    expect(take(logs([...Array(4000).fill({}), ...Array(2000).fill({ severityNumber: 1 })]))).toBeUndefined();
    expect(take(logs(Array(1500).fill({})))).toMatchObject({ rejected: 500 });
    clock.advanceMs(5000);
    expect(take(logs([{}]))).toBeUndefined();
    expect(entries).toHaveLength(5001);
  });
});
