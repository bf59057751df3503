// What a lesson's check.ts imports as `tarmac/lesson`. All of it is released.
export { need } from './hint.js';

/** One running copy of an app. */
export interface Instance {
  readonly app: string;
  /** `host:port`. */
  readonly address: string;
  readonly url: string;
  /** Differs with each start of the process. */
  readonly runId: string;
  /** Calls a path below `/actuator/`. If the app refuses, its words are the hint. */
  actuator(method: string, path: string, body?: object): Promise<unknown>;
}

export interface Reply {
  /** 0 if there was no answer. `text` then says why. */
  readonly status: number;
  readonly ms: number;
  readonly headers: Readonly<Record<string, string | string[] | undefined>>;
  readonly text: string;
  readonly json: unknown;
}

/** One attempt of one app to reach another. */
export interface Call {
  readonly from: string;
  readonly to: string;
  /** Of the instance that was chosen. */
  readonly port?: number;
  readonly ms: number;
  readonly failed: boolean;
}

/** What `tarmac sweep` is given. */
export interface Sweep {
  /** The name of a shipped scenario, whose requests are sent. The flight page if absent. */
  readonly scenario?: string;
  /** As `--link` takes them. All if absent. */
  readonly links?: readonly string[];
}

/** One link, broken in one way. */
export interface SweptCell {
  /** Such as `frontend → cost-service, slow`. */
  readonly name: string;
  readonly outcome: 'fine' | 'degraded' | 'slow' | 'failed' | 'untried';
  /** The weaknesses that it showed, in words. */
  readonly findings: readonly string[];
}

/** What the student hands in, if the lesson has `symptoms`. */
export interface Diagnosis {
  /** An instance's port or address. */
  readonly where?: string;
  readonly what?: string;
}

/** What a lesson's `prepare` wants its `check` to know. It outlasts a restart of the console. */
export type Notes = Readonly<Record<string, string>>;

/** The running sandbox. What keeps one of these from being done ends the check with a hint. */
export interface Lab {
  /** Those of an app that answer, in the order of their addresses. There must be `least` of them. With no app, all. */
  instances(app?: string, least?: number): Promise<[Instance, ...Instance[]]>;
  /** A GET through the gateway. No path is the flight page, and a header is written `name=value`. */
  get(path?: string, header?: string): Promise<Reply>;
  /** A request to one instance, past the gateway. */
  ask(instance: Instance, path: string, method?: string, body?: object): Promise<Reply>;
  /** Many requests, as `tarmac lesson visit` sends them. */
  visit(visit: {
    path?: string;
    method?: 'GET' | 'POST' | 'PUT' | 'DELETE';
    times?: number;
    atOnce?: number;
    perSecond?: number;
    header?: string;
  }): Promise<Reply[]>;
  /** Waits for a flight page that needs no fallback. `hint` is given what the last one was like. */
  livePage(hint: (seen: string) => string): Promise<Reply>;
  /** The calls between apps that these replies took, from their traces. Other people's traffic is not among them. */
  callsBehind(replies: readonly Reply[]): Promise<Call[]>;
  /** Has a fault on while `experiment` runs. It takes the keys of docs/faults.md. */
  withFault<T>(
    fault: { readonly service: string; readonly [key: string]: unknown },
    experiment: () => Promise<T>,
  ): Promise<T>;
  /** Breaks each link in turn. The whole result is left in the console's Load view. */
  sweep(which?: Sweep): Promise<SweptCell[]>;
  /** Tries again for as long as `attempt` ends with a hint, up to a limit. */
  until<T>(limitMs: number, attempt: () => Promise<T>): Promise<T>;
}
