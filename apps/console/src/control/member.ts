import type { FaultReport, InstanceFaults, InstanceOverrides } from '#libs/chaos';
import { type Clock, CodedError, type HttpHeaders, httpRequest, messageOf, parseJson } from '#libs/core';
import { appNameOf } from '#libs/sandbox';
import { faultsReply, overridesReply } from './replies.js';

/** Where an instance is said to be. */
export interface Sighting {
  readonly service: string;
  /** `host:port`. */
  readonly address: string;
  readonly actuatorUrl: string;
  /** Its id at the registry, while it is there. */
  readonly instanceId?: string;
  /** It has registered without showing that it has the sandbox's token, so it is sent no credentials. */
  readonly isStranger?: boolean;
}

/** An instance answered, and said no. */
export class Refusal extends CodedError<'REFUSED'> {
  constructor(
    readonly status: number,
    message: string,
  ) {
    super('REFUSED', message);
  }
}

const TIMEOUT_MS = 5000;
const MOST_REPLY_BYTES = 1024 * 1024;
const MOST_REPLY_VALUES = 20_000;
/** Nothing listens there any more, so whatever it held is gone too. */
const GONE = new Set(['ECONNREFUSED', 'ENOTFOUND', 'EHOSTUNREACH']);

function jsonIn(body: Buffer): unknown {
  try {
    return parseJson(body.toString(), MOST_REPLY_VALUES);
  } catch {
    return undefined;
  }
}

/** One instance of the sandbox, and what it last said of its faults and overrides. */
export class Member {
  state: 'answering' | 'foreign' | 'silent' | 'gone' = 'silent';
  problem: string | undefined = 'has not been asked yet';
  faults: InstanceFaults | undefined;
  overrides: InstanceOverrides | undefined;
  /** When it last answered. */
  heardAtMs: number;
  private asked = 0;
  private applied = 0;
  private pending = 0;
  /** Paths to DELETE once it answers again. */
  private readonly owed = new Set<string>();

  constructor(
    public sighting: Sighting,
    private readonly clock: Clock,
    private readonly headers: () => HttpHeaders,
  ) {
    this.heardAtMs = clock.nowMs();
  }

  get label(): string {
    return `${appNameOf(this.sighting.service)} at ${this.sighting.address}`;
  }

  get isBeingAsked(): boolean {
    return this.pending > 0;
  }

  /** Whether it runs, as far as is known, and is one of ours. */
  get mayHoldChanges(): boolean {
    return this.state === 'answering' || this.state === 'silent';
  }

  /** The faults that it last reported, less those that have run out since. */
  get liveFaults(): FaultReport[] {
    const ageMs = Math.floor(this.clock.nowMs() - this.heardAtMs);
    const aged = (this.faults?.faults ?? []).map((fault) => ({
      ...fault,
      remainingMs: Math.max(0, fault.remainingMs - ageMs),
    }));
    return this.state === 'answering' ? aged : aged.filter(({ remainingMs }) => remainingMs > 0);
  }

  async call(method: string, path: string, body?: object, timeoutMs: number = TIMEOUT_MS): Promise<unknown> {
    const url = new URL(`${this.sighting.actuatorUrl}/${path}`);
    const { authorization, ...others }: HttpHeaders = this.sighting.isStranger ? {} : this.headers();
    const headers = {
      ...others,
      ...(authorization && !url.password && { authorization }),
      'content-type': 'application/json',
    };
    const reply = await httpRequest(url, {
      method,
      headers,
      body: body && JSON.stringify(body),
      timeoutMs,
      maxBytes: MOST_REPLY_BYTES,
    });
    const json = jsonIn(reply.body) as { message?: unknown } | null | undefined;
    if (reply.status < 300) return json;
    throw new Refusal(
      reply.status,
      typeof json?.message === 'string' ? json.message.slice(0, 1000) : `status ${reply.status}`,
    );
  }

  /** Returns how many things went. If it cannot be reached, this throws, and `later` is deleted once it can. */
  async delete(path: string, later: readonly string[] = [path]): Promise<number> {
    try {
      return Number(((await this.call('DELETE', path)) as { removed?: unknown } | undefined)?.removed) || 0;
    } catch (error) {
      if (isAbsent(error)) return 0;
      if (error instanceof Refusal) throw error;
      for (const each of later) this.owed.add(each);
      throw new CodedError('UNREACHABLE', `${messageOf(error)}. It is told again when it answers`, { cause: error });
    }
  }

  async refresh(): Promise<void> {
    const number = ++this.asked;
    this.pending++;
    const outcome = await this.read().catch((error: unknown) => this.explain(error));
    this.pending--;
    // An answer that a later one has overtaken is old news.
    if (number < this.applied) return;
    this.applied = number;
    Object.assign(this, outcome);
  }

  private async read(): Promise<Partial<Member>> {
    for (const path of this.owed) {
      await this.call('DELETE', path).catch((error: unknown) => {
        if (!(error instanceof Refusal)) throw error;
      });
      this.owed.delete(path);
    }
    const faults = faultsReply.safeParse(await this.call('GET', 'faults')).data;
    if (!faults) throw new Refusal(404, 'not a Tarmac app');
    const overrides = overridesReply.safeParse(await this.call('GET', 'overrides').catch(() => this.overrides)).data;
    if (faults.service !== this.sighting.service) throw new Refusal(409, `${faults.service} answers there`);
    return { state: 'answering', problem: undefined, faults, overrides, heardAtMs: this.clock.nowMs() };
  }

  private explain(error: unknown): Partial<Member> {
    const nothing = { faults: undefined, overrides: undefined };
    if (error instanceof Refusal) {
      const problem =
        error.status === 404
          ? 'has no faults endpoint: it is no Tarmac app, or does not expose it'
          : `cannot be asked: ${error.message}`;
      return { state: 'foreign', problem, ...nothing };
    }
    if (!isGone(error)) return { state: 'silent', problem: `does not answer: ${messageOf(error)}` };
    this.owed.clear();
    return { state: 'gone', problem: 'is not running', ...nothing };
  }
}

function isGone(error: unknown): boolean {
  return GONE.has((error as NodeJS.ErrnoException).code ?? '');
}

/** Whether a call failed because the thing, or the whole instance, is not there. */
export const isAbsent = (error: unknown): boolean => (error instanceof Refusal ? error.status === 404 : isGone(error));

/** Does `work` on each member at once, and gives a line for each failure. */
export async function onEach<T>(
  members: readonly Member[],
  work: (member: Member) => Promise<T>,
): Promise<{ results: T[]; problems: string[]; errors: unknown[] }> {
  const outcome = { results: [] as T[], problems: [] as string[], errors: [] as unknown[] };
  await Promise.all(
    members.map(async (member) => {
      try {
        outcome.results.push(await work(member));
      } catch (error) {
        outcome.errors.push(error);
        outcome.problems.push(`${member.label}: ${messageOf(error)}`);
      }
    }),
  );
  return outcome;
}
