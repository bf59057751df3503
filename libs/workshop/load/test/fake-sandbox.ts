import { Cancellation, ManualClock, sleep } from '#libs/core';
import { judgeReply } from '../src/engine/answer.js';
import { journeysOf } from '../src/requests/journeys.js';
import { runScenario } from '../src/run/run.js';
import { scenarioWith } from './scenario-with.js';

export const pageBody = (state: string) =>
  JSON.stringify({ flights: [state, 'none', state, state].map((each) => ({ fare: { state: each } })) });

export const pageAnswer = (status: number, body = '') =>
  judgeReply(journeysOf({})[0]!.steps[0]!, { status, headers: {}, body }, 0);

/** A sandbox in memory. Under a fault its fares are stale, and its breaker is open unless a setting says `false`. */
export class FakeSandbox {
  readonly commands: string[] = [];
  readonly settings = new Map<string, unknown>();
  readonly processes = [9000, 8085].map((port) => ({ app: 'cost-service', service: 'costs', port, state: 'running' }));
  hasLauncher = true;
  refuses: (command: string) => boolean = () => false;
  private faultUntilMs = 0;
  private hits = 0;

  constructor(private readonly nowMs: () => number) {}

  get isFaulty(): boolean {
    return this.nowMs() < this.faultUntilMs;
  }

  get isProtected(): boolean {
    return ![...this.settings.values()].includes(false);
  }

  get isHealed(): boolean {
    return !this.isFaulty && this.settings.size === 0 && this.processes.every(({ state }) => state === 'running');
  }

  page(): { body: string; takesMs: number } {
    if (this.isFaulty) this.hits++;
    return {
      body: pageBody(this.isFaulty ? 'stale' : 'live'),
      takesMs: this.isFaulty && !this.isProtected ? 1024 : 10,
    };
  }

  readonly call = async (method: string, path: string, body?: any): Promise<any> => this.answer(method, path, body);

  readonly answer = (method: string, path: string, body?: any): any => {
    const command = `${method} ${path}${body ? ` ${JSON.stringify(body)}` : ''}`;
    if (method !== 'GET') this.commands.push(command);
    if (this.refuses(command)) throw new Error('The console says no');
    if (path === 'load/readings') {
      const state = this.isFaulty && this.isProtected ? 'OPEN' : 'CLOSED';
      return { breakers: [{ name: 'Costs#find()', state }], faults: [{ id: 'f', hits: this.hits }] };
    }
    if (path === 'processes') return { available: this.hasLauncher, processes: this.hasLauncher ? this.processes : [] };
    if (command === 'GET faults')
      return {
        faults: [{ id: 'f', hits: this.hits }],
        targets: ['a:1', 'b:2'].map((address) => ({ app: 'cost-service', address })),
      };
    if (path === 'faults') {
      const forMs = typeof body.for === 'number' ? body.for : parseInt(body.for) * (body.for.endsWith('ms') ? 1 : 1000);
      this.faultUntilMs = this.nowMs() + forMs;
      return { summary: `${body.latency} latency`, forMs };
    }
    if (method === 'DELETE') this.faultUntilMs = 0;
    for (const [key, value] of Object.entries(body?.settings ?? {})) {
      if (value === null) this.settings.delete(key);
      else this.settings.set(key, value);
    }
    const process = this.processes.find(({ port }) => port === body?.port);
    if (process) process.state = path.endsWith('start') ? 'running' : 'killed';
    return { problems: [] };
  };
}

/** Runs a scenario against a fake sandbox on a clock that the test moves. */
export function rehearse(content: object, protection: 'on' | 'off' = 'on', name = 'test') {
  const clock = new ManualClock();
  const sandbox = new FakeSandbox(() => clock.nowMs());
  const interrupt = new Cancellation();
  const scenario = scenarioWith(content, undefined, name);
  const send = async () => {
    const { body, takesMs } = sandbox.page();
    await sleep(clock, takesMs);
    return pageAnswer(200, body);
  };
  const start = () =>
    runScenario(scenario, { clock, call: sandbox.call, send, protection, interrupt, onProgress: () => {} });
  const finish = async (run = start()) => {
    await clock.advanceAsyncMs(scenario.forMs + 60_000);
    return run;
  };
  return { clock, sandbox, interrupt, scenario, start, finish };
}
