import { expect, it } from 'vitest';
import { startProcess } from './processes.js';
import { freePort, reservePort, serve } from './servers.js';

it('promises a port once, even across processes, and leaves it free to listen on', async () => {
  const port = await freePort();
  const script = `const { reservePort } = await import('./dist/libs/testing/src/servers.js');
    console.log(await reservePort(${port}));`;
  const rival = startProcess(process.execPath, ['--input-type=module', '-e', script]);
  expect([await rival.exited, rival.output(), await reservePort(port)]).toEqual([
    0,
    expect.stringContaining('false'),
    false,
  ]);
  await (await serve(() => {}, port)).close();
});

it('does not promise a port on which something listens', async () => {
  const { port, close } = await serve(() => {});
  expect(await reservePort(port).finally(close)).toBe(false);
});
