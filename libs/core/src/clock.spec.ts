import { once } from 'node:events';
import { type AddressInfo, connect, createServer, type Socket } from 'node:net';
import { setImmediate as nextRound } from 'node:timers/promises';
import { expect, it, onTestFinished } from 'vitest';
import { sleep, systemClock } from './clock.js';

it('lets an answer that came while the process stood still call its timeout off', async () => {
  const server = createServer().listen(0, '127.0.0.1');
  await once(server, 'listening');
  const caller = connect((server.address() as AddressInfo).port, '127.0.0.1');
  const [[peer]] = (await Promise.all([once(server, 'connection'), once(caller, 'connect')])) as [[Socket], unknown];
  onTestFinished(() => void [caller.destroy(), peer.destroy(), server.close()]);

  const events: string[] = [];
  caller.on('data', () => {
    events.push('answer');
    callOff();
  });
  await nextRound();
  const callOff = systemClock.after(1, () => events.push('timeout'));
  peer.write('answer');
  Atomics.wait(new Int32Array(new SharedArrayBuffer(4)), 0, 0, 200);
  await sleep(systemClock, 1);
  expect(events).toEqual(['answer']);
});
