import {
  type Cancellation,
  type Clock,
  CodedError,
  codeOf,
  httpRequest,
  type Live,
  type Logger,
  maskUrl,
  messageOf,
} from '#libs/core';

export type Answer = Awaited<ReturnType<typeof httpRequest>>;

interface Call {
  readonly method: 'GET' | 'POST' | 'PUT' | 'DELETE';
  /** Relative to a service URL. */
  readonly path: string;
  readonly body?: unknown;
  /** Any other status counts as a failure of that registry, and the next one is tried. */
  readonly expected: readonly number[];
  /** How long the registry may hold the call on purpose. */
  readonly heldMs?: number;
  readonly timeoutMs?: number;
  readonly cancellation?: Cancellation;
}

const MAX_REGISTRY_BYTES = 128 * 1024 * 1024;
/** How long a registry that failed is tried last. After that, a client goes back to the one in its own zone. */
const SET_ASIDE_MS = 5 * 60_000;
const LONGEST_DELAY_MS = 5000;
const NOT_LISTENING = ['ECONNREFUSED', 'ENOTFOUND', 'EAI_AGAIN'];

/** Sends each call to the first registry that answers it. */
export class RegistryLink {
  private readonly failedAtMs = new Map<string, number>();
  private outage: { readonly sinceMs: number; readonly reason: string; readonly isAway: boolean } | undefined;
  private answeredBy: string | undefined;

  constructor(
    private readonly servers: Live<{ readonly urls: readonly string[]; readonly timeoutMs: number }>,
    private readonly clock: Clock,
    private readonly log: Logger,
  ) {}

  /** The registry in use, or why there is none. */
  get state(): { readonly server: string } | { readonly error: string } {
    if (this.outage || !this.answeredBy) return { error: this.outage?.reason ?? 'No registry has answered yet' };
    return { server: maskUrl(this.answeredBy) };
  }

  /**
   * How long to wait after so many failures in a row. A registry that starts together with its clients is found within
   * a moment, and one that stays away is asked ever less often. One that is there and fails is left alone sooner.
   */
  retryDelayMs(failures: number): number {
    const { outage, clock } = this;
    const delayMs = outage?.isAway ? Math.max((clock.nowMs() - outage.sinceMs) / 40, 100) : 250 * 2 ** failures;
    return Math.min(delayMs, LONGEST_DELAY_MS);
  }

  async call(call: Call): Promise<Answer> {
    const { clock, log } = this;
    const failures: string[] = [];
    let isAway = true;
    for (const url of this.urlsInOrder()) {
      try {
        const answer = await this.ask(url, call);
        if (this.outage || url !== this.answeredBy) log.info(`Using the registry at ${maskUrl(url)}`);
        this.outage = undefined;
        this.answeredBy = url;
        this.failedAtMs.delete(url);
        return answer;
      } catch (error) {
        if (call.cancellation?.reason) throw error;
        this.failedAtMs.set(url, clock.nowMs());
        isAway &&= NOT_LISTENING.includes(codeOf(error));
        failures.push(`${maskUrl(url)} (${messageOf(error)})`);
      }
    }
    const reason = `No registry answers: ${failures.join(', ')}`;
    if (!this.outage && this.answeredBy) log.warn(`${reason}. The instances known so far stay in use`);
    else if (!this.outage) log.info(`Waiting for a registry: ${failures.join(', ')}`);
    this.outage = { sinceMs: this.outage?.sinceMs ?? clock.nowMs(), reason, isAway };
    throw new CodedError('NO_REGISTRY', reason);
  }

  private urlsInOrder(): string[] {
    const horizonMs = this.clock.nowMs() - SET_ASIDE_MS;
    const rank = (url: string): number => Math.max(this.failedAtMs.get(url) ?? horizonMs, horizonMs);
    return this.servers.current.urls.toSorted((left, right) => rank(left) - rank(right));
  }

  private async ask(url: string, call: Call): Promise<Answer> {
    const hasBody = call.body !== undefined;
    const answer = await httpRequest(url + call.path, {
      method: call.method,
      headers: {
        accept: 'application/json',
        'accept-encoding': 'gzip',
        ...(hasBody && { 'content-type': 'application/json' }),
      },
      body: hasBody ? JSON.stringify(call.body) : undefined,
      timeoutMs: (call.timeoutMs ?? this.servers.current.timeoutMs) + (call.heldMs ?? 0),
      maxBytes: MAX_REGISTRY_BYTES,
      cancellation: call.cancellation,
    });
    if (call.expected.includes(answer.status)) return answer;
    const said = answer.body.toString('utf8', 0, 200).replace(/\s+/g, ' ').trim();
    const detail = answer.status === 401 ? 'put the right user:password@ in the service URL' : said;
    throw new Error(`it answered ${answer.status}${detail && `: ${detail}`}`);
  }
}
