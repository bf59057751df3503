import { expect, it, onTestFinished } from 'vitest';
import { Settings } from '#libs/config';
import { serve } from '#libs/testing';
import { ControlEvents } from './events.js';
import { Processes } from './processes.js';

it('tells what became of the processes, whoever gave the command, and says when the launcher is gone', async () => {
  let rows: object[] = [];
  const launcher = await serve((_request, response) => response.end(JSON.stringify(rows)));
  onTestFinished(() => launcher.close());
  const told: string[] = [];
  const settings = Settings.of({ 'tarmac.launcher': { port: launcher.port, token: 'any' } });
  const events = new ControlEvents();
  events.subscribe(({ text }) => told.push(text));
  const processes = new Processes(settings, events);
  const gateway = (port: number, state: string, pid: number | null) => ({ app: 'gateway', port, state, pid });

  for (rows of [
    [gateway(1, 'running', 10), gateway(2, 'running', 20), { app: 'launcher', port: 3, state: 'running', pid: 30 }],
    [gateway(1, 'killed', null), gateway(2, 'starting', 21)],
    [gateway(2, 'running', 21), { app: 'points', port: 4, state: 'stopped', pid: null }],
    [gateway(2, 'running', 21)],
  ]) {
    await processes.state();
  }
  expect(told).toEqual([
    'gateway on port 1 was killed.',
    'gateway on port 2 ended, and is started again.',
    'gateway on port 2 is up.',
    'points on port 4 was added, and has not been started.',
    'gateway on port 1 was scaled away.',
    'points on port 4 was removed.',
  ]);

  await launcher.close();
  expect(await processes.startAll()).toEqual({ started: [], problems: [expect.stringContaining('does not answer')] });
});

it("offers to scale a service of the user's, but not a program that was adopted", async () => {
  const rows = [{ app: 'points' }, { app: 'debugged', adopted: true, scalable: false }];
  const launcher = await serve((_request, response) =>
    response.end(JSON.stringify(rows.map((row) => ({ ...row, port: 1, pid: 1, state: 'running' })))),
  );
  onTestFinished(() => launcher.close());
  const settings = Settings.of({ 'tarmac.launcher': { port: launcher.port, token: 'any' } });
  const { processes } = await new Processes(settings, new ControlEvents()).state();
  expect(processes).toMatchObject([{ scalable: true }, { scalable: false, adopted: true }]);
});

it('says why it has no processes when it runs on its own', async () => {
  const state = await new Processes(Settings.of({}), new ControlEvents()).state();
  expect(state).toEqual({ available: false, reason: expect.stringContaining('`tarmac up`'), processes: [] });
});
