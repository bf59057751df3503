import { PassThrough } from 'node:stream';
import { buffer } from 'node:stream/consumers';
import fc from 'fast-check';
import { expect, it } from 'vitest';
import { readUpTo } from './read-up-to.js';

it('gives all the bytes if they fit, and otherwise leaves all of them in the stream', async () => {
  const pieces = fc.array(fc.uint8Array({ minLength: 1, maxLength: 8 }), { maxLength: 6 });
  await fc.assert(
    fc.asyncProperty(pieces, fc.nat(30), fc.boolean(), async (chunks, maxBytes, arriveAtOnce) => {
      const stream = new PassThrough();
      const reading = readUpTo(stream, maxBytes);
      for (const chunk of chunks) {
        stream.write(chunk);
        if (!arriveAtOnce) await new Promise(setImmediate);
      }
      stream.end();
      const sent = Buffer.concat(chunks);
      const whole = await reading;
      expect(whole === undefined).toBe(sent.length > maxBytes);
      expect(whole ?? (await buffer(stream))).toEqual(sent);
    }),
  );
});

it('counts text in bytes', async () => {
  const text = () => new PassThrough({ encoding: 'utf8' }).end('äö');
  expect(await readUpTo(text(), 3)).toBeUndefined();
  expect(await readUpTo(text(), 4)).toEqual(Buffer.from('äö'));
});

it('rejects when the stream breaks off', async () => {
  const stream = new PassThrough();
  const reading = readUpTo(stream, 10);
  stream.destroy(new Error('cut'));
  await expect(reading).rejects.toThrow('cut');
});
