import type { FaultReport, InstanceFaults, InstanceOverrides } from '#libs/chaos';
import { type Clock, CodedError, codeOf, type HttpHeaders, httpRequest, messageOf, tryParseJson } from '#libs/core';
import { HttpError } from '#libs/nest';
import { appNameOf } from '#libs/sandbox';
import { unsampled } from '#libs/tracing';
import { Backoff, isStrangeReply } from './backoff.js';
import type { InstanceLocation } from './instance-finder.js';
import { faultsReply, overridesReply } from './replies.js';

const TIMEOUT_MS = 5000;
const MOST_REPLY_BYTES = 1024 * 1024;
const MOST_REPLY_VALUES = 20_000;
/** Nothing listens there any more, so whatever it held is gone too. */
const GONE = new Set(['ECONNREFUSED', 'ENOTFOUND', 'EHOSTUNREACH']);
const NO_ENDPOINT = 'has no faults endpoint: it is no Tarmac app, or does not expose it';

/** One instance of the sandbox, and what it last said of its faults and overrides. */
export class RemoteInstance {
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
  private readonly backoff: Backoff;

  constructor(
    public location: InstanceLocation,
    private readonly clock: Clock,
    private readonly headers: () => HttpHeaders,
  ) {
    this.heardAtMs = clock.nowMs();
    this.backoff = new Backoff(clock);
  }

  get label(): string {
    return `${appNameOf(this.location.service)} at ${this.location.address}`;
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

  /** Throws an `HttpError` with the instance's own status and words if it answers, and says no. */
  async call(method: string, path: string, body?: object, timeoutMs: number = TIMEOUT_MS): Promise<unknown> {
    const url = new URL(`${this.location.actuatorUrl}/${path}`);
    const { authorization, ...others }: HttpHeaders = this.location.isUntrusted ? {} : this.headers();
    const headers = {
      ...others,
      ...unsampled(),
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
    const json = tryParseJson(reply.body.toString(), MOST_REPLY_VALUES) as { message?: unknown } | null | undefined;
    if (reply.status < 300) return json;
    const words = typeof json?.message === 'string' ? json.message.slice(0, 1000) : `status ${reply.status}`;
    throw new HttpError(reply.status, words);
  }

  /** Returns how many things went. If it cannot be reached, this throws, and `later` is deleted once it can. */
  async delete(path: string, later: readonly string[] = [path]): Promise<number> {
    try {
      return Number(((await this.call('DELETE', path)) as { removed?: unknown } | undefined)?.removed) || 0;
    } catch (error) {
      if (isAbsent(error)) return 0;
      if (error instanceof HttpError) throw error;
      for (const each of later) this.owed.add(each);
      throw new CodedError('UNREACHABLE', `${messageOf(error)}. It is told again when it answers`, { cause: error });
    }
  }

  /** For when someone wants to act on it, and so needs to know how it is now. */
  askAgain(): void {
    this.backoff.askAgain();
  }

  /** One that has turned out to be no Tarmac app is asked only once in a long while. */
  async refresh(): Promise<void> {
    this.backoff.follow(this.location.registeredAtEpochMs);
    if (!this.backoff.isDue) return;
    const number = ++this.asked;
    this.pending++;
    const outcome = await this.read().catch((error: unknown) => this.explain(error));
    this.pending--;
    // An answer that a later one has overtaken is old news.
    if (number < this.applied) return;
    this.applied = number;
    Object.assign(this, outcome);
    if (this.state === 'foreign') this.backoff.refused();
    else if (this.state !== 'silent') this.backoff.reset();
  }

  private async read(): Promise<Partial<RemoteInstance>> {
    for (const path of this.owed) {
      await this.call('DELETE', path).catch((error: unknown) => {
        if (!(error instanceof HttpError)) throw error;
      });
      this.owed.delete(path);
    }
    const faults = faultsReply.safeParse(await this.call('GET', 'faults')).data;
    if (!faults) throw new HttpError(404, 'not a Tarmac app');
    const overrides = overridesReply.safeParse(await this.call('GET', 'overrides').catch(() => this.overrides)).data;
    if (faults.service !== this.location.service) throw new HttpError(409, `${faults.service} answers there`);
    return { state: 'answering', problem: undefined, faults, overrides, heardAtMs: this.clock.nowMs() };
  }

  private explain(error: unknown): Partial<RemoteInstance> {
    const nothing = { faults: undefined, overrides: undefined };
    if (error instanceof HttpError) {
      const problem = error.getStatus() === 404 ? NO_ENDPOINT : `cannot be asked: ${error.message}`;
      return { state: 'foreign', problem, ...nothing };
    }
    if (isStrangeReply(error)) return { state: 'foreign', problem: NO_ENDPOINT, ...nothing };
    if (!isGone(error)) return { state: 'silent', problem: `does not answer: ${messageOf(error)}` };
    this.owed.clear();
    return { state: 'gone', problem: 'is not running', ...nothing };
  }
}

function isGone(error: unknown): boolean {
  return GONE.has(codeOf(error));
}

/** Whether a call failed because the thing, or the whole instance, is not there. */
export const isAbsent = (error: unknown): boolean =>
  error instanceof HttpError ? error.getStatus() === 404 : isGone(error);
