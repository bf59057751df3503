import fc from 'fast-check';
import { beforeEach, expect, it, onTestFinished } from 'vitest';
import { tempFolder } from '#libs/testing';
import type { InstanceState } from '../commands.js';
import { ContainerRecords } from './container-records.js';
import { Containers, shares } from './containers.js';

let nowMs: number;
let sent: string[];
let records: ContainerRecords;
let containers: Containers;

function write(name: string, app: string, states: Record<number, InstanceState>, isRunning = true) {
  const processes = Object.entries(states).map(([port, state]) => ({ app, port: Number(port), state, pid: 7 }));
  const control = { host: `${name}.test`, port: 1, token: 'secret' };
  const isReplica = name === 'cost-service-2-2';
  records.write({ name, isReplica, control, apps: [app], processes, hasStarted: true, servers: [] }, isRunning);
}
const listed = () => containers.status().map(({ container, port, state }) => `${container}:${port} ${state}`);

beforeEach(() => {
  const folder = tempFolder({ 'container-damaged.json': '{"na' });
  onTestFinished(() => folder.remove());
  [nowMs, sent] = [50_000, []];
  records = new ContainerRecords(folder.path, () => nowMs);
  containers = new Containers(records, async ({ host }, command) =>
    sent.push([host, ...Object.values(command)].join(' ').trim()),
  );
  write('cost-service', 'cost-service', { 8085: 'running' });
  write('cost-service-2', 'cost-service', { 9000: 'running' });
});

it('lists a container that has fallen silent as stopped, and forgets a replica', () => {
  write('cost-service-2-2', 'cost-service', { 9000: 'running' });
  expect(listed()).toHaveLength(3);
  nowMs += 10_000;
  write('cost-service', 'cost-service', { 8085: 'killed' });
  expect(listed()).toEqual(['cost-service:8085 killed', 'cost-service-2:9000 stopped']);
  expect(JSON.stringify(containers.status())).not.toContain('secret');
});

it.each([
  ['has stopped', () => write('cost-service-2', 'cost-service', { 9000: 'stopped' }, false)],
  [
    'ran before the machine was restarted',
    () => ((nowMs = 1000), write('cost-service', 'cost-service', { 8085: 'running' })),
  ],
])('leaves out a container that it has never seen running, and that %s', (_what, arrange) => {
  arrange();
  expect(listed()).toEqual(['cost-service:8085 running']);
});

it('sends a command to the containers that have the instance', async () => {
  write('cost-service-2-2', 'cost-service', { 9000: 'running' });
  await containers.carryOut({ action: 'kill', app: 'Direct-Flight-Cost-Service', port: 8085 });
  await containers.carryOut({ action: 'stop', app: 'cost-service', container: 'cost-service-2-2' });
  expect(sent).toEqual(['cost-service.test kill cost-service 8085', 'cost-service-2-2.test stop cost-service']);
});

it("commands a service of the user's that has the name of a server", async () => {
  write('own-services', 'redis', { 8100: 'running' });
  await containers.carryOut({ action: 'kill', app: 'redis' });
  expect(sent).toEqual(['own-services.test kill redis']);
});

it('starts what it can, and names the container that only Docker can start', async () => {
  listed();
  write('cost-service-2', 'cost-service', { 9000: 'stopped' }, false);
  await expect(containers.carryOut({ action: 'start', app: 'cost-service' })).rejects.toThrow(
    '`docker compose start cost-service-2` starts it',
  );
  expect(sent).toEqual(['cost-service.test start cost-service']);
});

it.each([
  [3, ['cost-service.test scale cost-service 2', 'cost-service-2.test scale cost-service 1']],
  [1, ['cost-service.test scale cost-service 1', 'cost-service-2.test dismiss cost-service']],
  [0, ['cost-service.test scale cost-service 0', 'cost-service-2.test dismiss cost-service']],
])('scales to %i across the containers', async (count, commands) => {
  await containers.carryOut({ action: 'scale', app: 'cost-service', count });
  expect(sent).toEqual(commands);
});

it.each([
  [{ action: 'scale', app: 'cost-service', count: 11 }, 'at most 10'],
  [
    { action: 'kill', app: 'cost-service', port: 1 },
    'no instance on port 1. It has cost-service:8085, cost-service-2:9000',
  ],
  [{ action: 'kill', app: 'trace-store' }, '`docker compose stop zipkin`'],
  [{ action: 'kill', app: 'constructor' }, 'no app called "constructor". Choose from: cost-service.'],
] as const)('refuses %j', async (command, words) => {
  await expect(containers.carryOut(command)).rejects.toThrow(words);
  expect(sent).toEqual([]);
});

it('shares any count exactly, and never stops an instance in one container to start one in another', () => {
  const running = fc.array(fc.nat(5), { minLength: 1, maxLength: 5 });
  fc.assert(
    fc.property(running, fc.nat(10), (before, count) => {
      const after = shares(before, count);
      const changes = after.map((share, index) => share - before[index]!);
      expect(after.reduce((sum, share) => sum + share)).toBe(count);
      expect(Math.min(...after)).toBeGreaterThanOrEqual(0);
      expect(changes.some((change) => change > 0) && changes.some((change) => change < 0)).toBe(false);
    }),
  );
});
