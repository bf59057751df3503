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
    [gateway(2, 'running', 21)],
  ]) {
    await processes.state();
  }
  expect(told).toEqual([
    'gateway on port 1 was killed.',
    'gateway on port 2 ended, and is started again.',
    'gateway on port 2 is up.',
    'gateway on port 1 was scaled away.',
  ]);

  await launcher.close();
  expect(await processes.startAll()).toEqual({ started: [], problems: [expect.stringContaining('does not answer')] });
});

it('says why it has no processes when it runs on its own', async () => {
  const state = await new Processes(Settings.of({}), new ControlEvents()).state();
  expect(state).toEqual({ available: false, reason: expect.stringContaining('`tarmac up`'), processes: [] });
});
