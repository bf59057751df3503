// The client that is written here and Node's own read the same generated replies from a real socket.
import { once } from 'node:events';
import { request } from 'node:http';
import { createServer } from 'node:net';
import fc from 'fast-check';
import { afterAll, expect, it } from 'vitest';
import { httpConnector } from './http-connector.js';
import { roundTrip } from './round-trip.js';

let pieces: string[] = [];
const host = createServer({ noDelay: true }, (socket) => {
  socket
    .on('error', () => {})
    .once('data', async () => {
      for (const piece of pieces) await new Promise((sent) => socket.write(piece, 'latin1', () => setImmediate(sent)));
      socket.end();
    });
});
await once(host.listen(0, '127.0.0.1'), 'listening');
afterAll(() => void host.close());
const address = { host: '127.0.0.1', port: host.address().port };

async function ours(method) {
  const connection = await httpConnector(() => ({ connectTimeoutMs: 0 })).open(address);
  try {
    const { status, headers, body } = await roundTrip(connection, { method, path: '/', headers: {} }, 0);
    const lists = Object.entries(headers).map(([name, value]) => [name, [value].flat()]);
    return { status, headers: Object.fromEntries(lists), body: (await body.bytes(2 ** 20)).toString('latin1') };
  } catch (error) {
    expect(error.code).toBe('CONNECTION_BROKEN');
    return 'refused';
  } finally {
    connection.close();
  }
}

function nodes(method) {
  return new Promise((resolve) => {
    let reply;
    const chunks = [];
    const call = request({ ...address, method, agent: false }, (response) => {
      (reply = response).on('data', (chunk) => chunks.push(chunk)).on('error', () => {});
    });
    // Bytes behind a whole reply are an error to Node, but change nothing of the reply.
    call
      .on('error', () => {})
      .on('close', () =>
        setImmediate(() => {
          if (!reply?.complete) return resolve('refused');
          resolve({
            status: reply.statusCode,
            headers: { ...reply.headersDistinct },
            body: Buffer.concat(chunks).toString('latin1'),
          });
        }),
      );
    call.end();
  });
}

const bytes = (units, maxLength) => fc.string({ unit: fc.constantFrom(...units), maxLength });
const header = fc
  .tuple(
    fc.constantFrom('X-Tag', 'x-tag', 'Set-Cookie', 'Location', "a!#$%&'*+.^_`|~"),
    bytes(' \t', 2),
    bytes('a, ";=\t\xc3\xa9\xa0\xff', 8),
  )
  .map(([name, gap, value]) => `${name}:${gap}${value}`);

const reply = fc
  .record({
    interim: fc.constantFrom('', 'HTTP/1.1 100 Continue\r\n\r\n', 'HTTP/1.1 103 Early Hints\r\nLink: </a>\r\n\r\n'),
    status: fc.constantFrom(
      '200 OK',
      '200',
      '200 ',
      '204 No Content',
      '304 Not Modified',
      '404 Introuvable \xe9',
      '599 x',
    ),
    headers: fc.array(header, { maxLength: 4 }),
    framing: fc.constantFrom('length', 'chunks', 'close', 'HTTP/1.0'),
    parts: fc.array(bytes(['a', '\r\n', '\n', '0\r\n\r\n', '\0', '\xff'], 12).filter(Boolean), { maxLength: 3 }),
    extension: fc.constantFrom('', ';a', ';a=b', ';a="b c"'),
    trailer: fc.constantFrom('', 'X-Sum: 1\r\n'),
  })
  .map(({ interim, status, headers, framing, parts, extension, trailer }) => {
    const chunks = `${parts.map((part) => `0${part.length.toString(16).toUpperCase()}${extension}\r\n${part}\r\n`).join('')}0\r\n${trailer}\r\n`;
    const framed =
      { length: [`Content-Length: ${parts.join('').length}`], chunks: ['Transfer-Encoding: chunked'] }[framing] ?? [];
    const lines = [`${framing === 'HTTP/1.0' ? framing : 'HTTP/1.1'} ${status}`, ...headers, ...framed];
    const body = /^[23]04/.test(status) ? '' : framing === 'chunks' ? chunks : parts.join('');
    return `${interim}${lines.join('\r\n')}\r\n\r\n${body}`;
  });
const cuts = fc.array(fc.nat(), { maxLength: 4 });

async function both(method, text, places) {
  const ends = [...places.map((place) => place % (text.length + 1)).sort((a, b) => a - b), text.length];
  pieces = ends.map((end, at) => text.slice(ends[at - 1] ?? 0, end));
  return [await ours(method), await nodes(method)];
}

it('reads a sound reply as Node does, however it is cut', async () => {
  await fc.assert(
    fc.asyncProperty(fc.constantFrom('GET', 'GET', 'HEAD'), reply, cuts, async (method, text, places) => {
      const [our, node] = await both(method, text, places);
      expect(our).not.toBe('refused');
      expect(our).toEqual(node);
    }),
    { numRuns: 400 },
  );
});

it('takes a reply that ends too soon for whole only if Node does', async () => {
  await fc.assert(
    fc.asyncProperty(reply, fc.nat(), cuts, async (text, length, places) => {
      const [our, node] = await both('GET', text.slice(0, length % text.length), places);
      expect(our).toEqual(node);
    }),
    { numRuns: 300 },
  );
});

// What is refused differs from one Node to the next. What both take must be the same reply.
it('never makes another reply of a damaged one than Node does', async () => {
  const damage = fc.constantFrom(
    '\n',
    '\r',
    '\r\n',
    ' ',
    ':',
    '\0',
    '1',
    '-',
    'Content-Length: 1\r\n',
    'Transfer-Encoding: chunked\r\n',
  );
  let compared = 0;
  await fc.assert(
    fc.asyncProperty(reply, fc.nat(), fc.nat(2), damage, cuts, async (text, place, lost, added, places) => {
      const at = place % text.length;
      const [our, node] = await both('GET', text.slice(0, at) + added + text.slice(at + lost), places);
      if (our === 'refused' || node === 'refused') return;
      expect(our).toEqual(node);
      compared++;
    }),
    { numRuns: 600 },
  );
  expect(compared).toBeGreaterThan(100);
});
