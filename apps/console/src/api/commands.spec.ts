import { afterAll, beforeAll, expect, it } from 'vitest';
import { type AppProcess, startApp } from '#libs/testing';

let app: AppProcess;
beforeAll(async () => void (app = await startApp('console')));
afterAll(() => app?.stop());

async function post(path: string, body: string, headers: Record<string, string> = {}) {
  const reply = await fetch(`${app.url}/api/${path}`, { method: 'POST', headers, body });
  const { message } = (await reply.json()) as { message?: string };
  return { status: reply.status, message, cache: reply.headers.get('cache-control') };
}

it.each(['application/json', 'application/x-www-form-urlencoded', 'text/plain', 'image/png'])(
  'reads a command by its content, though it is labelled %s',
  async (type) => {
    for (const body of ['{"load":"maybe"}', 'load=maybe']) {
      const refusal = { status: 400, message: 'load must be true or false', cache: 'no-store' };
      expect(await post('heal', body, { 'content-type': type })).toEqual(refusal);
    }
  },
);

it.each([
  ['heal', '', 200, undefined],
  ['heal?load=maybe', '', 400, 'load must be true or false'],
  ['heal?load=maybe', '{"load":true}', 200, undefined],
  ['heal', '[]', 400, 'The body must be a JSON object'],
  ['faults', '{"service":"gateway"}', 400, expect.stringContaining('Say what the fault does')],
  ['processes/gateway/stop', '', 501, expect.stringContaining('no launcher')],
  ['lessons/99/start', '{"seed":-1}', 404, expect.stringContaining('There is no lesson "99"')],
  ['lessons/1/start', '', 409, expect.stringContaining('needs a sandbox from `tarmac up`')],
])('answers POST %s with %j by %i', async (path, body, status, message) => {
  expect(await post(path, body)).toEqual({ status, message, cache: 'no-store' });
});

it('takes 64 KB, and refuses another site before it looks at the body', async () => {
  const body = JSON.stringify({ load: 'x'.repeat(64 * 1024) });
  expect((await post('heal', body)).status).toBe(413);
  expect((await post('heal', '{', { 'sec-fetch-site': 'cross-site' })).status).toBe(403);
});
