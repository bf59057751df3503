import { expect, it } from 'vitest';
import { ManualClock } from '#libs/core';
import { COST_SERVICE, FRONTEND, ownApp, ALL_APPS, REGISTRY } from '#libs/sandbox';
import { FakeRun } from '../test/fake-run.js';
import { Supervisor } from './supervisor.js';

function setUp({ taken = [] as number[], failing = [] as number[] } = {}) {
  const stopped: number[] = [];
  const supervisor = new Supervisor({
    apps: ALL_APPS,
    offset: 10,
    clock: new ManualClock(),
    isFree: async (port) => !taken.includes(port),
    onChange() {},
    launch(_part, port) {
      const run = new FakeRun();
      run.stop = () => (stopped.push(port), run.exit(0));
      if (failing.includes(port)) run.exit(1);
      else run.listen();
      return run;
    },
  });
  const rows = (app = 'cost-service') =>
    supervisor.status().flatMap((row) => (row.app === app ? `${row.port} ${row.state}` : []));
  return { supervisor, rows, stopped };
}

it('scales up on the next free ports', async () => {
  const { supervisor, rows } = setUp({ taken: [9011] });
  await supervisor.scale(COST_SERVICE, 4);
  expect(rows()).toEqual(['8095 running', '9010 running', '9012 running', '9013 running']);
});

it("passes over another app's port, even one that is not in use now", async () => {
  const { supervisor, rows } = setUp();
  await supervisor.scale(COST_SERVICE, 2);
  await supervisor.kill(COST_SERVICE, 8095);
  await supervisor.scale(COST_SERVICE, 1);
  await supervisor.scale(FRONTEND, 6);
  expect(rows('frontend').at(-1)).toBe('8096 running');
});

it('keeps a running instance rather than a dead one, and returns to its own ports', async () => {
  const { supervisor, rows } = setUp();
  await supervisor.start(COST_SERVICE);
  await supervisor.kill(COST_SERVICE, 8095);
  await supervisor.scale(COST_SERVICE, 1);
  expect(rows()).toEqual(['9010 running']);
  await supervisor.scale(COST_SERVICE, 2);
  expect(rows()).toEqual(['8095 running', '9010 running']);
});

it('can start an app that was scaled to nothing', async () => {
  const { supervisor, rows } = setUp();
  await supervisor.scale(COST_SERVICE, 0);
  expect(rows()).toEqual(['8095 stopped']);
  await supervisor.start(COST_SERVICE);
  expect(rows()).toEqual(['8095 running']);
});

it('takes two commands to scale in turn, and forgets a new instance that fails', async () => {
  const { supervisor, rows } = setUp({ failing: [9012] });
  const outcomes = await Promise.allSettled([supervisor.scale(COST_SERVICE, 3), supervisor.scale(COST_SERVICE, 4)]);
  expect(outcomes.map(({ status }) => status)).toEqual(['fulfilled', 'rejected']);
  expect(rows()).toEqual(['8095 running', '9010 running', '9011 running']);
});

it('says why a command makes no sense', async () => {
  const { supervisor } = setUp();
  await expect(supervisor.scale(REGISTRY, 2)).rejects.toThrow('registry runs once at most');
  await expect(supervisor.scale(FRONTEND, 11)).rejects.toThrow('at most 10');
  await expect(supervisor.stop(COST_SERVICE, 8085)).rejects.toThrow('Its ports: 8095, 9010');
});

it('closes the registry after its clients, and then starts nothing', async () => {
  const { supervisor, stopped } = setUp();
  await Promise.all([supervisor.start(REGISTRY), supervisor.start(FRONTEND)]);
  await supervisor.close();
  expect(stopped).toEqual([8090, 8771]);
  await expect(supervisor.start(FRONTEND)).rejects.toThrow('shutting down');
});

it('restarts one instance after the other, and leaves a killed one dead', async () => {
  const { supervisor, rows, stopped } = setUp();
  await supervisor.scale(COST_SERVICE, 3);
  await supervisor.kill(COST_SERVICE, 9010);
  await supervisor.restart(COST_SERVICE);
  expect(stopped).toEqual([8095, 9011]);
  expect(rows()).toEqual(['8095 running', '9010 killed', '9011 running']);
});

it('spares the other instances when a restart fails, and begins the next with the broken one', async () => {
  const failing: number[] = [];
  const { supervisor, rows, stopped } = setUp({ failing });
  await supervisor.start(COST_SERVICE);
  failing.push(9010);
  await expect(supervisor.restart(COST_SERVICE)).rejects.toThrow('did not start');
  failing.push(8095);
  await expect(supervisor.restart(COST_SERVICE)).rejects.toThrow('did not start');
  expect(stopped).toEqual([8095, 9010]);
  expect(rows()).toEqual(['8095 running', '9010 crashed']);
});

it("takes in a user's service, keeps its port from others, and lets it go", async () => {
  const { supervisor, rows } = setUp();
  const seats = ownApp('seats', 8081);
  await supervisor.launchNew(seats);
  await supervisor.scale(FRONTEND, 2);
  expect([rows('seats'), rows('frontend')]).toEqual([['8091 running'], ['8090 running', '8092 running']]);
  await supervisor.dismiss(seats);
  expect([rows('seats'), supervisor.apps]).toEqual([[], ALL_APPS]);
});

it('leaves no process of an app that is started while it is being dismissed', async () => {
  const { supervisor, stopped } = setUp();
  const seats = ownApp('seats', 8100);
  await supervisor.launchNew(seats);
  await Promise.allSettled([supervisor.dismiss(seats), supervisor.start(seats)]);
  expect(stopped).toEqual([8110, 8110]);
});
