import fc from 'fast-check';
import { expect, it, onTestFinished } from 'vitest';
import { ManualClock } from '#libs/core';
import { serve } from '#libs/testing';
import { Aggregator } from './aggregator.js';
import { HostReader } from './host-reader.js';
import { readEvent } from './read-event.js';

it('reads the same events wherever a stream is cut into chunks, and whatever stands between them', async () => {
  let chunks: Buffer[] = [];
  const host = await serve((_request, response) => {
    for (const chunk of chunks) response.write(chunk);
    response.end();
  });
  onTestFinished(() => host.close());
  const noise = fc.constantFrom('', 'ping: \n\n', ': a comment\n', 'retry: x\n', 'event: a\nid: 1\n', '\n\n');
  const frames = fc.array(fc.tuple(noise, fc.constantFrom('data:', 'data: '), fc.string({ unit: 'grapheme' })));
  const cuts = fc.uniqueArray(fc.nat(300), { maxLength: 40, size: 'max' }).map((at) => at.sort((a, b) => a - b));
  await fc.assert(
    fc.asyncProperty(frames, fc.constantFrom('\n', '\r\n', '\r'), cuts, async (sent, lineEnd, at) => {
      const text = sent.map(([before, field, name]) => `${before}${field}${JSON.stringify({ name })}\n\n`).join('');
      const bytes = Buffer.from(`${text}: the end\n`.replaceAll('\n', lineEnd));
      chunks = [0, ...at].map((start, index) => bytes.subarray(start, at[index]));
      const names: string[] = [];
      await new Promise((onLost) => {
        const onData = (data: string) => void names.push(JSON.parse(data).name);
        new HostReader(host.url, { onConnected() {}, onData, onLost }, () => 1000, new ManualClock());
      });
      expect(names).toEqual(sent.map(([, , name]) => name));
    }),
  );
});

it('sends on only whole events, whatever values the hosts put into the fields that it computes with', () => {
  const field = fc.constantFrom(
    'type',
    'requestCount',
    'reportingHosts',
    'latencyExecuteHistogram',
    '__proto__',
    'toJSON',
  );
  const counts = fc.dictionary(fc.constantFrom('0', '-1', '0.5', '1e999', 'x', '', '4294967296'), fc.double());
  const value = fc.oneof(
    fc.constant('1e999'),
    fc.json(),
    counts.map((each) => JSON.stringify(each)),
  );
  const event = fc
    .array(fc.tuple(field, value), { maxLength: 3 })
    .map(
      (fields) =>
        `{"type":"HystrixCommand","name":"a\\n\\n"${fields.map(([name, json]) => `,"${name}":${json}`).join('')}}`,
    );
  fc.assert(
    fc.property(fc.array(event, { maxLength: 4 }), (texts) => {
      const aggregator = new Aggregator(new ManualClock());
      const hosts = texts.map((text) => ({ text, event: readEvent(text) }));
      for (const host of hosts)
        if (typeof host.event !== 'string') aggregator.accept(host, host.event, host.text.length);
      for (const leaving of [{}, ...hosts]) {
        aggregator.drop(leaving);
        for (const { frame } of aggregator.flush({ silenceMillis: 1000, summedTypes: [] }).updated) {
          expect(JSON.parse(/^data: ([^\r\n]*)\n\n$/.exec(frame)![1]!).name).toBe('a\n\n');
        }
      }
    }),
    { numRuns: 500 },
  );
});
