import { expect, it, onTestFinished } from 'vitest';
import { z } from 'zod';
import { eventually, freePort, startProcess } from '#libs/testing';
import { outboundWith } from '../test/rig.js';
import { declareClient, endpoint } from './index.js';

/** Answers with its port, in two parts, so that a kill breaks some replies in the middle. */
const SERVER = `
  const port = Number(process.argv[1]);
  require('node:http')
    .createServer((request, response) => (response.write(' '), setTimeout(() => response.end(String(port)), 5)))
    .listen(port, '127.0.0.1', () => console.log('listening'));`;

async function instance(port: number) {
  const started = startProcess(process.execPath, ['-e', SERVER, String(port)]);
  onTestFinished(() => started.stop('SIGKILL'));
  await eventually(() => expect(started.output()).toContain('listening'));
  return started;
}

it('fails no call while each of two instances in turn is killed under load and comes back', async () => {
  const ports = [await freePort(), await freePort()];
  const instances = await Promise.all(ports.map(instance));
  const { outbound } = outboundWith({
    'fares.ribbon.listOfServers': ports.map((port) => `127.0.0.1:${port}`),
    'hystrix.threadpool.fares.coreSize': 64,
  });
  const methods = { port: endpoint({ method: 'GET', path: '/', reply: z.int() }) };
  const client = outbound.client(declareClient({ name: 'Fares', service: 'fares', methods }));

  const answered = new Set<number>();
  const errors: string[] = [];
  let isRunning = true;
  onTestFinished(() => void (isRunning = false));
  const users = Array.from({ length: 64 }, async () => {
    while (isRunning && errors.length === 0)
      await client.port().then(
        (port) => answered.add(port),
        (error) => errors.push(error.message),
      );
  });
  const bothAnswer = async () => {
    answered.clear();
    await eventually(() => expect(errors.length > 0 || answered.size === 2).toBe(true));
  };

  for (const [index, port] of ports.entries()) {
    await bothAnswer();
    await instances[index]!.stop('SIGKILL');
    await eventually(() =>
      expect(outbound.counters()['fares']?.hosts[index]).toMatchObject({ state: 'DOWN', active: 0 }),
    );
    await instance(port);
  }
  await bothAnswer();
  isRunning = false;
  await Promise.all(users);
  expect(errors).toEqual([]);
  expect(outbound.counters()['fares']?.failures.broken).toBeGreaterThan(0);
});
