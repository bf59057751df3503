import { gzipSync } from 'node:zlib';
import { expect, it, onTestFinished } from 'vitest';
import { serve } from '#libs/testing';
import { Cancellation } from './cancellation.js';
import { httpRequest } from './http-request.js';

async function urlOf(listener) {
  const server = await serve(listener);
  onTestFinished(server.close);
  return server.url.replace('//', '//me:p%40ss@');
}

it("sends the URL's password as Basic auth, and unzips the reply", async () => {
  const url = await urlOf((request, response) =>
    response.setHeader('content-encoding', 'gzip').end(gzipSync(request.headers.authorization)),
  );
  expect(String((await httpRequest(url, { timeoutMs: 30_000 })).body)).toBe(`Basic ${btoa('me:p@ss')}`);
});

it('refuses a reply that unzips past the limit', async () => {
  const url = await urlOf((_request, response) =>
    response.setHeader('content-encoding', 'gzip').end(gzipSync(Buffer.alloc(1e6))),
  );
  await expect(httpRequest(url, { timeoutMs: 30_000, maxBytes: 1e5 })).rejects.toMatchObject({
    code: 'REPLY_TOO_LARGE',
  });
});

it('times out on a reply that never ends, without showing the password', async () => {
  const url = await urlOf((_request, response) => response.write('start'));
  await expect(httpRequest(url, { timeoutMs: 50 })).rejects.toThrow(/me:\*+@.* did not answer within 50 ms/);
});

it('ends when cancelled', async () => {
  const cancellation = new Cancellation();
  const url = await urlOf(() => cancellation.cancel(new Error('enough')));
  await expect(httpRequest(url, { timeoutMs: 30_000, cancellation })).rejects.toThrow('enough');
});
