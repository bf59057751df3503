import { parseFault } from '#libs/chaos';
import type { TraceDetails } from '#libs/console-api';
import { type Clock, messageOf, sleep } from '#libs/core';
import { NEST_APPS } from '#libs/sandbox';
import { callsIn, isWhole } from '#libs/sweep';
import { Hint, need } from '../hint.js';
import type { Call, Lab as ScriptLab, Sweep, SweptCell } from '../script.js';
import type { FaultKeys, Instance, Sandbox } from './sandbox.js';
import { cellsOf, sweep } from './sweep.js';
import { headersOf, isLive, repeat, type Reply, send, sendingOf, type Visit } from './visit.js';
import { describeReply } from './words.js';

const PAUSE_MS = 200;
const TRACE_PATIENCE_MS = 6000;
/** Longer than an open breaker waits before its probe. */
const RECOVERY_PATIENCE_MS = 12_000;

export const traceIdOf = ({ headers }: Reply): string | undefined =>
  /^[\da-f]{16,32}$/.exec(String(headers['x-trace-id']))?.[0];

/** The experiments that steps and checks are made of. What keeps one from being made is thrown as a `Hint`. */
export class Lab implements ScriptLab {
  readonly clock: Clock;

  constructor(readonly sandbox: Sandbox) {
    this.clock = sandbox.clock;
  }

  async instances(app?: string, least: number = 1): Promise<[Instance, ...Instance[]]> {
    const [first, ...others] = await this.sandbox.instances(app);
    need(first, app ? `No instance of ${app} is running. \`tarmac start ${app}\` starts it.` : 'No app is running.');
    const tooFew = `This needs ${least} running instances of ${app}. \`tarmac scale ${app} ${least}\` starts them.`;
    need(others.length + 1 >= least, tooFew);
    return [first, ...others];
  }

  gatewayUrl(): string {
    const url = this.sandbox.gatewayUrl();
    need(url, 'The registry lists no gateway. `tarmac start gateway` starts it.');
    return url;
  }

  get(path: string = '', header?: string): Promise<Reply> {
    return send(this.clock, this.gatewayUrl(), path, { headers: headersOf({ header }) });
  }

  /** Past the gateway. */
  ask({ url }: Instance, path: string, method?: string, body?: object): Promise<Reply> {
    return send(this.clock, url, path, { method, body });
  }

  visit(visit: Visit): Promise<Reply[]> {
    return repeat(this.clock, visit, () => send(this.clock, this.gatewayUrl(), visit.path ?? '', sendingOf(visit)));
  }

  /** Tries again for as long as `attempt` throws a hint, up to a limit. */
  async until<T>(limitMs: number, attempt: () => Promise<T>): Promise<T> {
    const endMs = this.clock.nowMs() + limitMs;
    for (;;) {
      try {
        return await attempt();
      } catch (error) {
        if (!(error instanceof Hint) || this.clock.nowMs() >= endMs) throw error;
      }
      await sleep(this.clock, PAUSE_MS);
    }
  }

  /** Waits for a page that needs no fallback. `hint` is given what the last one was like. */
  livePage(hint: (seen: string) => string): Promise<Reply> {
    return this.until(RECOVERY_PATIENCE_MS, async () => {
      const reply = await this.get();
      need(isLive(reply), hint(describeReply(reply)));
      return reply;
    });
  }

  async callsBehind(replies: readonly Reply[]): Promise<Call[]> {
    const notThere =
      'The traces of these requests have not arrived. Does the trace store or Zipkin run, and is every request sampled?';
    const ids = replies.flatMap((reply) => traceIdOf(reply) ?? []);
    need(ids.length > 0, notThere);
    const calls: Call[] = [];
    for (const id of ids) {
      const rows = await this.until(TRACE_PATIENCE_MS, async () => {
        const trace = await this.sandbox.call<TraceDetails>('GET', `traces/${id}`).catch(() => undefined);
        need(trace && isWhole(trace.rows, 1), notThere);
        return trace.rows;
      });
      for (const { from, to, row } of callsIn(rows).filter(({ kind }) => kind === 'service')) {
        calls.push({ from, to, port: row.peerPort, ms: row.durationMs, failed: row.error !== undefined });
      }
    }
    return calls;
  }

  async withFault<T>(fault: FaultKeys, experiment: () => Promise<T>): Promise<T> {
    // A fault that cannot be read is the author's mistake. One that is refused is most likely for an app that is down.
    parseFault(fault);
    await this.sandbox.addFault({ for: '1m', ...fault }).catch((error) => Promise.reject(new Hint(messageOf(error))));
    try {
      return await experiment();
    } finally {
      await this.sandbox.clearFaults();
    }
  }

  async sweep(which: Sweep = {}): Promise<SweptCell[]> {
    return cellsOf(await sweep(this.sandbox, this.gatewayUrl(), which));
  }

  /** The bus would bring a saved file within a second. Asking now also tells whether the apps accept it. */
  async refreshSettings(): Promise<void> {
    const shipped = NEST_APPS.filter(({ discovered }) => discovered).map(({ name }) => name);
    const served = [...shipped, ...(await this.sandbox.followServices())];
    const instances = (await this.sandbox.instances()).filter(({ app }) => served.includes(app));
    const outcomes = await Promise.allSettled(instances.map((instance) => instance.actuator('POST', 'refresh')));
    // Each reason is told once, though every app that reads a file gives it.
    const appByReason = new Map(
      outcomes.flatMap((outcome, at) =>
        'reason' in outcome ? [[messageOf(outcome.reason), instances[at]?.app] as const] : [],
      ),
    );
    const problems = [...appByReason].map(
      ([reason, app]) => `${app} keeps its last good settings, as it could not take the new ones: ${reason}`,
    );
    need(problems.length === 0, problems.join('\n'));
  }
}
