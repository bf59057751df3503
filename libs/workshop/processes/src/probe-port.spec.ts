import { once } from 'node:events';
import { createServer } from 'node:net';
import { networkInterfaces } from 'node:os';
import { expect, it, onTestFinished } from 'vitest';
import { freePort } from '#libs/testing';
import { probePort } from './probe-port.js';

const hasIpv6 = Object.values(networkInterfaces()).some((all) => all?.some(({ address }) => address === '::1'));

// Binding 127.0.0.1 succeeds beside a listener on ::1, as on macOS and Windows it does beside one on the wildcard.
it.each(['127.0.0.1', ...(hasIpv6 ? ['::1'] : [])])('calls a port taken that answers on %s', async (host) => {
  const port = await freePort();
  expect(await probePort(port)).toBe(port);
  const squatter = createServer((socket) => socket.destroy()).listen(port, host);
  onTestFinished(() => void squatter.close());
  await once(squatter, 'listening');
  await expect(probePort(port)).rejects.toMatchObject({ code: 'EADDRINUSE' });
});
