import fc from 'fast-check';
import { describe, expect, it, onTestFinished } from 'vitest';
import { Settings } from '#libs/config';
import { silentLogger } from '#libs/core';
import { freePort, serve } from '#libs/testing';
import { Tracer } from './tracer.js';

const TRACE = '463ac35c9f6413ad48485a3953bb6124';
const SPAN = 'a2fb4a1d1a96d312';

const tracerWith = (values, log = silentLogger) => new Tracer({ name: 'Fares', settings: Settings.of(values), log });

function passedOn(incoming, probability = 1) {
  const tracer = tracerWith({ 'spring.zipkin.enabled': false, 'spring.sleuth.sampler.probability': probability });
  const headers = { ...incoming };
  tracer.start('call', { parent: tracer.startServer('get', incoming) }).inject(headers);
  return headers;
}

describe('propagation', () => {
  it.each([
    [{ traceparent: `00-${TRACE}-${SPAN}-01` }, 0, '1'],
    [{ traceparent: `00-${TRACE}-${SPAN}-00` }, 1, '0'],
    [{ traceparent: `01-${TRACE}-${SPAN}-03-more` }, 0, '1'],
    [{ b3: `${TRACE}-${SPAN}-0`, 'x-b3-sampled': '1' }, 1, '0'],
    [{ b3: `${TRACE}-${SPAN}` }, 1, '1'],
    [{ 'x-b3-traceid': TRACE, 'x-b3-spanid': SPAN }, 1, '1'],
    [{ 'x-b3-traceid': TRACE, 'x-b3-spanid': SPAN }, 0, '0'],
    [
      {
        'x-b3-traceid': `${TRACE}, ${'1'.repeat(32)}`,
        'x-b3-spanid': SPAN,
        'x-b3-sampled': 'true',
        'x-b3-parentspanid': SPAN,
      },
      0,
      '1',
    ],
    [{ traceparent: `ff-${'1'.repeat(32)}-${SPAN}-00`, tracestate: 'a=1', b3: `${TRACE}-${SPAN}-1` }, 0, '1'],
  ])('continues %j, at probability %i, as sampled=%s', (incoming, probability, sampled) => {
    const headers = passedOn(incoming, probability);
    const spanId = headers['x-b3-spanid'];
    expect(spanId).not.toBe(SPAN);
    expect(headers).toEqual({
      traceparent: `00-${TRACE}-${spanId}-0${sampled}`,
      'x-b3-traceid': TRACE,
      'x-b3-spanid': spanId,
      'x-b3-sampled': sampled,
    });
  });

  it('honours a sampling state that comes alone', () => {
    expect(passedOn({ b3: '0' })['x-b3-sampled']).toBe('0');
    expect(passedOn({ 'x-b3-flags': '1' }, 0)).toMatchObject({ 'x-b3-flags': '1' });
  });

  it('keeps a 64-bit id short in B3, and tracestate in order', () => {
    expect(passedOn({ b3: `${SPAN}-${SPAN}-1` })['x-b3-traceid']).toBe(SPAN);
    expect(passedOn({ traceparent: `00-${TRACE}-${SPAN}-01`, tracestate: 'b=2,a=1' }).tracestate).toBe('b=2,a=1');
  });

  it('sends valid headers whatever comes in', () => {
    const piece = fc.constantFrom(TRACE, SPAN, SPAN.toUpperCase(), '0'.repeat(16), '-', '00', '01', 'd', 'x', ',', ' ');
    const value = fc.array(piece, { maxLength: 7 }).map((pieces) => pieces.join(''));
    const names = fc.constantFrom('traceparent', 'b3', 'x-b3-traceid', 'x-b3-spanid', 'x-b3-sampled');
    fc.assert(
      fc.property(fc.dictionary(names, value), (incoming) => {
        expect(passedOn(incoming).traceparent).toMatch(/^00-(?!0{32})[0-9a-f]{32}-[0-9a-f]{16}-0[01]$/);
      }),
      { numRuns: 500 },
    );
  });
});

describe('export', () => {
  it("posts sampled spans in Zipkin's v2 form", async () => {
    const spans = [];
    const zipkin = await serve(async (request, response) => {
      if (request.url === '/api/v2/spans') spans.push(...JSON.parse((await request.toArray()).join('')));
      response.writeHead(202).end();
    });
    onTestFinished(zipkin.close);
    const tracer = tracerWith({ 'spring.zipkin.baseUrl': `${zipkin.url}/` });
    tracer.listeningOn('127.0.0.1', 8085);

    tracer.startServer('unwanted', { b3: '0' }).end();
    const server = tracer.startServer('GET /fares', { b3: `${TRACE}-${SPAN}-d` });
    const options = {
      kind: 'CLIENT',
      remote: { serviceName: 'postgresql', host: 'localhost', port: 5432 },
      tags: { rows: 3, sql: 'a "b"\n' },
    };
    const query = tracer.within(server, () =>
      tracer.trace('select', options, () => Promise.reject(new Error('postgres://a:pw@db is down'))),
    );
    await expect(query).rejects.toThrow('is down');
    server.end();
    await tracer.close();

    const common = {
      traceId: TRACE,
      timestamp: expect.any(Number),
      duration: expect.any(Number),
      debug: true,
      localEndpoint: { serviceName: 'fares', ipv4: '127.0.0.1', port: 8085 },
    };
    expect(spans).toEqual([
      {
        ...common,
        id: expect.any(String),
        parentId: server.spanId,
        name: 'select',
        kind: 'CLIENT',
        remoteEndpoint: { serviceName: 'postgresql', ipv4: '127.0.0.1', port: 5432 },
        tags: { rows: '3', sql: 'a "b"\n', error: 'postgres://a:******@db is down' },
      },
      { ...common, id: server.spanId, parentId: SPAN, name: 'get /fares', kind: 'SERVER' },
    ]);
    expect(spans[0].timestamp).toBeGreaterThanOrEqual(spans[1].timestamp);
  });

  it('drops spans when Zipkin is away, says so once, and warns only of one that has been there', async () => {
    const [port, lines] = [await freePort(), []];
    const tracer = tracerWith(
      { 'spring.zipkin.base-url': `http://127.0.0.1:${port}` },
      { ...silentLogger, info: (line) => lines.push(`INFO ${line}`), warn: (line) => lines.push(`WARN ${line}`) },
    );
    const send = (spans, status, details) => {
      for (let span = 0; span < spans; span++) tracer.start('work').end();
      return expect.poll(() => tracer.health(), { timeout: 30_000 }).toMatchObject({ status, details });
    };
    await send(1500, 'UNKNOWN', { sentSpans: 0, droppedSpans: 1500 });
    const zipkin = await serve((_request, response) => response.writeHead(202).end(), port);
    await send(1, 'UP', { sentSpans: 1 }).finally(zipkin.close);
    await send(1500, 'UNKNOWN', { sentSpans: 1, droppedSpans: 3000 });
    await tracer.close();
    expect(lines).toEqual([
      expect.stringMatching(/^INFO Dropping spans.*ECONNREFUSED/),
      'INFO Zipkin takes spans now',
      expect.stringMatching(/^WARN Dropping spans/),
    ]);
  });
});
