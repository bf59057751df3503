import type { IncomingMessage, ServerResponse } from 'node:http';
import { text } from 'node:stream/consumers';
import fc from 'fast-check';
import { afterAll, beforeEach, describe, expect, it } from 'vitest';
import { Cancellation } from '#libs/core';
import { eventually, serve } from '#libs/testing';
import { pageBody } from '../../test/fake-sandbox.js';
import { scenarioWith } from '../../test/scenario-with.js';
import { writes } from '../requests/journeys.js';
import { sendArrival } from './send-arrival.js';

let received: (Pick<IncomingMessage, 'method' | 'headers'> & { url: string; body: string })[];
let reply: (response: ServerResponse) => unknown;
const gateway = await serve(async (request, response) => {
  const { method, url = '', headers } = request;
  received.push({ method, url, headers, body: await text(request) });
  reply(response);
});
afterAll(() => gateway.close());
beforeEach(() => {
  received = [];
  reply = (response) => response.end();
});

const send = (request: object, options = {}) =>
  sendArrival(gateway.url, scenarioWith({ requests: [{ name: 'it', ...request }] }), 7, options);

describe('a request', () => {
  it('goes as it was declared, with numbers as numbers', async () => {
    const body = { id: '{{n}}', code: 'X{{n}}', list: [null, true, 1.5, '{{random -3 -3}}'] };
    await send(
      { method: 'put', path: '/zürich hb/{{ n }}?a=%2F', headers: { 'X-Key': 5 }, body },
      { headers: { b3: '1' } },
    );
    expect(received).toMatchObject([
      {
        method: 'PUT',
        url: '/z%C3%BCrich%20hb/7?a=%2F',
        headers: { 'x-key': '5', b3: '1', 'content-type': 'application/json' },
        body: '{"id":7,"code":"X7","list":[null,true,1.5,-3]}',
      },
    ]);
  });

  it('carries any value whole, wherever it lands', async () => {
    const post = (name: string, body: unknown, headers = {}) => ({ name, method: 'POST', path: '/', body, headers });
    const steps = [
      { name: 'get', path: '/a/{{row.v}}/b?q={{row.v}}&r=1', headers: { 'x-v': '<{{row.v}}>' } },
      post('json', { v: '{{row.v}}' }),
      post('text', '{"v": "{{row.v}}"}'),
      post('form', 'v={{row.v}}', { 'Content-Type': 'application/x-www-form-urlencoded' }),
    ];
    const nasty = fc.constantFrom('a/../b', '?x=1&r=2#', '"\\', '\r\nx-other: 1', '{{n}}', '%41+ ', '東京😀');
    await fc.assert(
      fc.asyncProperty(fc.oneof(nasty, fc.string({ unit: 'grapheme', minLength: 3 })), async (v) => {
        received = [];
        const csv = { file: '', columns: ['v'], rows: [[v]] };
        await sendArrival(gateway.url, scenarioWith({ requests: [{ name: 'all', steps }] }, csv), 1);
        const [get, json, written, form] = received;
        const { pathname, searchParams } = new URL(get!.url, gateway.url);
        expect(pathname.split('/').map(decodeURIComponent)).toEqual(['', 'a', v, 'b']);
        expect(Object.fromEntries(searchParams)).toEqual({ q: v, r: '1' });
        expect(Buffer.from(String(get!.headers['x-v']), 'latin1').toString()).toBe(`<${v.replace('\r\n', '%0D%0A')}>`);
        expect([JSON.parse(json!.body), JSON.parse(written!.body)]).toEqual([{ v }, { v }]);
        expect(new URLSearchParams(form!.body).get('v')).toBe(v);
      }),
      { numRuns: 30 },
    );
  });

  it.each([
    [204, {}, undefined, 'served', undefined],
    [200, { 'x-fallback': 'stale' }, undefined, 'degraded', undefined],
    [503, { 'x-fallback': 'fixed' }, undefined, 'failed', 'status 503'],
    [429, {}, undefined, 'limited', undefined],
    [429, {}, 429, 'served', undefined],
    [404, {}, [200, 404], 'served', undefined],
    [200, {}, 201, 'failed', 'status 200'],
  ])('that gets %i %j and expects %j is %s', async (got, headers, status, outcome, cause) => {
    reply = (response) => response.writeHead(got, { ...headers, 'x-trace-id': 'abc' }).end();
    expect(await send({ path: '/', status })).toMatchObject({
      name: 'it',
      status: got,
      outcome,
      cause,
      traceId: 'abc',
    });
  });

  it('for the flight page is degraded by stale fares', async () => {
    reply = (response) => response.end(pageBody('stale'));
    expect(await send({ path: '/?format=json' })).toMatchObject({ outcome: 'degraded', stale: 3 });
    expect(await sendArrival(gateway.url, {}, 1)).toMatchObject({ name: 'flight-page', outcome: 'degraded' });
  });

  it('waits for the last byte of a reply of any size, within its time', async () => {
    reply = (response) => response.end(Buffer.alloc(3 * 2 ** 20));
    expect(await send({ path: '/' })).toMatchObject({ outcome: 'served' });
    expect(await send({ path: '/?format=json' })).toMatchObject({ cause: 'a reply of more than 1 MiB' });
    reply = (response) => response.write('half', () => response.destroy());
    expect(await send({ path: '/' })).toMatchObject({ cause: 'no answer' });
    reply = (response) => response.write('half');
    expect(await send({ path: '/' }, { timeoutMs: 50 })).toMatchObject({ cause: 'timed out' });
  });

  it('is given up when it is cancelled', async () => {
    const cancellation = new Cancellation();
    let isClosed = false;
    reply = (response) => (response.on('close', () => (isClosed = true)), cancellation.cancel(new Error('Stop')));
    expect(await send({ path: '/' }, { cancellation })).toMatchObject({ outcome: 'failed' });
    await eventually(() => expect(isClosed).toBe(true));
  });
});

describe('a journey', () => {
  const following = (from: string, path = '{{it}}') =>
    send({
      steps: [
        { name: 'first', path: '/first', keep: { it: from } },
        { name: 'second', path },
      ],
    });

  it('uses fields and headers of earlier replies, and is as good as its worst step', async () => {
    reply = (response) => {
      if (received.length === 2) response.setHeader('x-fallback', 'code');
      response.setHeader('location', `${gateway.url}/made/1?v=2`).end('{"a": [{"id": 9007199254740993, "n": 4}]}');
    };
    const steps = [
      { name: 'make', path: '/', keep: { id: 'body.a[0].id', size: 'body.a.0.n', at: 'header.Location' } },
      { name: 'read', path: '{{at}}&id={{id}}' },
      { name: 'change', method: 'PATCH', path: '/{{id}}', body: { size: '{{size}}' } },
    ];
    const answer = await send({ steps });
    expect(received.map(({ url, body }) => url + body)).toEqual([
      '/',
      '/made/1?v=2&id=9007199254740993',
      '/9007199254740993{"size":4}',
    ]);
    expect([answer, ...answer.steps!].map(({ outcome }) => outcome)).toEqual([
      'degraded',
      'served',
      'degraded',
      'served',
    ]);
    const { requests } = scenarioWith({
      requests: [
        { name: 'a', steps },
        { name: 'b', path: '/' },
      ],
    });
    expect(requests!.map(writes)).toEqual([true, false]);
  });

  it.each(['body.id', 'body.constructor', 'header.etag'])('ends at a reply without %s', async (from) => {
    reply = (response) => response.end('{"id": null}');
    expect(await following(from)).toMatchObject({ outcome: 'failed', status: 200, cause: `no ${from} in the reply` });
    expect(received).toHaveLength(1);
  });

  it('follows no link to another server, and no value to the folder above', async () => {
    let visits = 0;
    const other = await serve((_request, response) => response.end(String(++visits)));
    const { host } = new URL(other.url);
    for (const link of [`${other.url}/`, `//${host}/`, `/\\${host}/`, `${gateway.url}@${host}/`, 'word']) {
      reply = (response) => response.end(JSON.stringify({ link }));
      expect(await following('body.link')).toMatchObject({ cause: 'a link that does not lead to the gateway' });
    }
    await other.close();
    reply = (response) => response.end('".."');
    expect(await following('body', '/a/{{it}}')).toMatchObject({ cause: 'a path with . or .. as a segment' });
    expect([visits, new Set(received.map(({ url }) => url))]).toEqual([0, new Set(['/first'])]);
  });
});

it.each([
  [{ body: 'fare', 'header.X-Kind': 'stale' }, undefined],
  [{ body: 'flight' }, 'no “flight” in the body'],
  [{ 'header.x-kind': 'fresh' }, 'no “fresh” in the header x-kind'],
  [{ 'header.x-other': 'undefined' }, 'no “undefined” in the header x-other'],
])('fails a reply unless it contains %j', async (contains, cause) => {
  reply = (response) => response.setHeader('x-kind', 'very stale').end('two fares');
  expect(await send({ path: '/{{seed}}', contains })).toMatchObject({ outcome: cause ? 'failed' : 'served', cause });
  expect(received[0]!.url).toBe('/1');
});
