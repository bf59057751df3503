import fc from 'fast-check';
import { describe, expect, it } from 'vitest';
import { MAX_HEAD_BYTES, ResponseParser } from './response-parser.js';

/** Feeds the text in pieces, through one buffer that is spoiled after each, as a connection does. */
function read(text, { method = 'GET', cuts = [] } = {}) {
  const chunks = [];
  let head;
  const parser = new ResponseParser(method, { onHead: (seen) => (head = seen), onBody: (chunk) => chunks.push(chunk) });
  const ends = [...cuts.map((cut) => cut % (text.length + 1)).sort((a, b) => a - b), text.length];
  let surplus = 0;
  ends.forEach((end, index) => {
    const piece = Buffer.from(text.slice(ends[index - 1] ?? 0, end), 'latin1');
    surplus += parser.push(piece);
    piece.fill('#');
  });
  const { isDone, keepsAlive, endsOnClose } = parser;
  return { ...head, body: Buffer.concat(chunks).toString('latin1'), surplus, isDone, keepsAlive, endsOnClose };
}

const reply = (headers, body = '', start = 'HTTP/1.1 200 OK') => `${[start, ...headers].join('\r\n')}\r\n\r\n${body}`;
const chunked = (pieces) => `${pieces.map((one) => `${one.length.toString(16)};x=1\r\n${one}\r\n`).join('')}0\r\n`;
const cuts = fc.array(fc.nat(), { maxLength: 12 });
const awkward = fc.constantFrom('\r\n', '\r\n\r\n', '0\r\n\r\n', 'HTTP/1.1 200 OK', '\r', 'a', '\xff', '\0');

describe('ResponseParser', () => {
  it('gives the same reply however the bytes are cut, and never reads past its end', () => {
    const pieces = fc.array(fc.string({ unit: awkward, minLength: 1 }), { maxLength: 5 });
    const values = fc.array(fc.stringMatching(/^[!-~]([ -~]{0,20}[!-~])?$/), { minLength: 2, maxLength: 4 });
    fc.assert(
      fc.property(
        pieces,
        values,
        fc.boolean(),
        fc.string({ unit: awkward }),
        cuts,
        (all, tags, inChunks, rest, cuts) => {
          const body = all.join('');
          const headers = tags.map((tag) => `X-Tag: \t${tag} `);
          const text = inChunks
            ? reply([...headers, 'Transfer-Encoding: Chunked'], `${chunked(all)}X-Sum: 1\r\n\r\n`)
            : reply([...headers, `Content-Length:${body.length}`], body);
          expect(read(reply(['Link: </a>'], '', 'HTTP/1.1 103 Early Hints') + text + rest, { cuts })).toMatchObject({
            status: 200,
            headers: { 'x-tag': tags },
            body,
            surplus: rest.length,
            isDone: true,
            keepsAlive: true,
          });
        },
      ),
    );
  });

  it('reads a damaged reply or refuses it as broken, alike for every way of cutting it', () => {
    const whole = reply(['A: b', 'Transfer-Encoding: chunked'], `${chunked(['abc', 'de'])}\r\n`);
    const outcome = (text, cuts) => {
      try {
        return read(text, { cuts });
      } catch (error) {
        expect(error.code).toBe('CONNECTION_BROKEN');
        return 'refused';
      }
    };
    fc.assert(
      fc.property(fc.nat(whole.length), fc.nat(3), awkward, cuts, (at, lost, added, cuts) => {
        const text = whole.slice(0, at) + added + whole.slice(at + lost);
        expect(outcome(text, cuts)).toEqual(outcome(text, []));
      }),
      { numRuns: 1000 },
    );
  });

  it.each([
    ['two ways to end', reply(['Content-Length: 1', 'Transfer-Encoding: chunked']), /both/],
    ['two lengths', reply(['Content-Length: 1', 'Content-Length: 2']), /one whole number/],
    ['a length with a sign', reply(['Content-Length: +1']), /one whole number/],
    ['a coding that would be relayed undecoded', reply(['Transfer-Encoding: gzip, chunked']), /other than chunked/],
    ['a space before the colon', reply(['Content-Length : 1']), /not HTTP/],
    ['a folded header', reply(['A: b', ' c']), /not HTTP/],
    ['a lone line feed', reply(['A: b\nContent-Length: 0']), /not HTTP/],
    ['another protocol', '-ERR unknown command', /not HTTP/],
    ['a chunk without a size', reply(['Transfer-Encoding: chunked'], '-1\r\n'), /its size/],
    ['an overlong chunk', reply(['Transfer-Encoding: chunked'], '1\r\nab\r\n'), /longer than it says/],
    ['endless headers', `HTTP/1.1 200 OK\r\nA: ${'a'.repeat(MAX_HEAD_BYTES)}`, /limit of 65536/],
    ['endless trailers', reply(['Transfer-Encoding: chunked'], `0\r\n${'A: b\r\n'.repeat(20_000)}`), /limit of 65536/],
  ])('refuses %s', (_name, text, why) => {
    expect(() => read(text)).toThrow(why);
  });

  it.each([
    ['HTTP/1.1 200', ['Content-Length: 0'], 'GET', true],
    ['HTTP/1.1 200 OK', ['Content-Length: 0', 'Connection: Close'], 'GET', false],
    ['HTTP/1.0 200 OK', ['Content-Length: 0'], 'GET', false],
    ['HTTP/1.0 200 OK', ['Content-Length: 0', 'Connection: Keep-Alive'], 'GET', true],
    ['HTTP/1.1 204 No Content', [], 'GET', true],
    ['HTTP/1.1 304 Not Modified', ['Content-Length: 5'], 'GET', false],
    ['HTTP/1.1 200 OK', ['Transfer-Encoding: chunked'], 'HEAD', false],
  ])('ends "%s" with %j to a %s at its headers; reusable: %s', (start, headers, method, keepsAlive) => {
    expect(read(reply(headers, '', start), { method })).toMatchObject({ isDone: true, keepsAlive });
  });

  it('reads a body of no announced length until the connection closes', () => {
    expect(read(reply([], 'abc'))).toMatchObject({ body: 'abc', isDone: false, endsOnClose: true, keepsAlive: false });
  });

  it('keeps the bytes of a value, and takes any name for just a name', () => {
    const { headers } = read(reply(['A: voil\xc3\xa0', 'Constructor: x', '__proto__: y', '__proto__: z', 'Empty:']));
    expect({ ...headers }).toEqual({ a: 'voil\xc3\xa0', constructor: 'x', empty: '' });
  });
});
