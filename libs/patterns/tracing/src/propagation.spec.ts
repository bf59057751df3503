import { validateHeaderValue } from 'node:http';
import fc from 'fast-check';
import { expect, it } from 'vitest';
import { extract, inject } from './propagation.js';

const id = (length: number) => fc.stringMatching(new RegExp(`^[0-9a-f]{${length - 1}}[1-9a-f]$`));
const sent = (span, sampling, formats) => {
  const headers = {};
  inject(span, sampling, { formats } as any, headers);
  return headers;
};

it('reads back the ids and the sampling that it sends, in each format', () => {
  const span = fc.record({
    traceId: fc.oneof(
      id(32),
      id(16).map((short) => short.padStart(32, '0')),
    ),
    spanId: id(16),
  });
  const formats = fc.constantFrom(['B3'], ['W3C'], ['B3', 'W3C']);
  fc.assert(
    fc.property(span, fc.constantFrom('yes', 'no', 'debug'), formats, (ids, sampling, format) => {
      const kept = sampling === 'debug' && !format.includes('B3') ? 'yes' : sampling;
      expect(extract(sent(ids, sampling, format))).toMatchObject({ parent: { ...ids }, sampling: kept });
    }),
  );
});

it('passes on a tracestate that is a valid header of bounded length, whatever comes in', () => {
  const piece = fc.constantFrom('a', 'b@c', '=', ',', ' ', '\t', 'é', '\x7f', '__proto__', 'k=v,', 'v'.repeat(200));
  const traceparent = `00-${'1'.repeat(32)}-${'2'.repeat(16)}-01`;
  fc.assert(
    fc.property(fc.string({ unit: piece, maxLength: 60, size: 'max' }), (tracestate) => {
      const { tracestate: passed = '' } = sent(extract({ traceparent, tracestate }).parent, 'yes', ['W3C']) as any;
      validateHeaderValue('tracestate', passed);
      expect(passed.length).toBeLessThanOrEqual(512);
    }),
    { numRuns: 500 },
  );
});
