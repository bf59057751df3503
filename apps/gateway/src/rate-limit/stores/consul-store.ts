import { createHash } from 'node:crypto';
import { z } from 'zod';
import {
  type Clock,
  CodedError,
  codeOf,
  escapeControls,
  httpRequest,
  type Logger,
  messageOf,
  tryParseJson,
} from '#libs/core';
import type { ConsulAgent } from './consul-settings.js';
import type { CounterStore } from './counter-store.js';
import { type Reading, SharedRecords } from './shared-records.js';

const ROOT = 'tarmac/rate-limits/';
const PROBE_MS = 1000;
const SWEEP_MS = 60_000;
const SWEEP_PATIENCE_MS = 10_000;
/** Consul takes no more in one transaction. */
const MOST_OPERATIONS = 64;

/** `Flags` is a number that Consul keeps for its clients. Here it is the time when the key expires. */
const entryList = z.array(
  z.object({ Key: z.string(), Value: z.string().nullable(), Flags: z.number(), ModifyIndex: z.number() }),
);

/** Consul cannot list in pages, so the keys are spread over 256 folders. A name has no slash, which Consul would tidy. */
function pathOf(key: string): string {
  const folder = createHash('sha256').update(key).digest('hex').slice(0, 2);
  return `${ROOT}${folder}/${encodeURIComponent(key).replaceAll('%3A', ':')}`;
}

const kv = (path: string): string => `kv/${path.split('/').map(encodeURIComponent).join('/')}`;

const isTimeout = (error: unknown): error is CodedError => codeOf(error) === 'STORE_TIMEOUT';

/** Counters and buckets in Consul's key-value store, which can neither add nor expire, but has check-and-set. */
export class ConsulStore extends SharedRecords implements CounterStore {
  private readonly stopSweeping: () => void;
  private isSweeping = false;
  private isClosed = false;
  /** Set while Consul does not answer, so that requests do not each wait for it. */
  private silence: CodedError | undefined;

  constructor(
    private readonly agent: ConsulAgent,
    private readonly timeoutMs: number,
    private readonly clock: Clock,
    log: Logger,
  ) {
    super((key) => this.readKey(key));
    this.stopSweeping = clock.every(SWEEP_MS, () => {
      this.sweep().catch((error) => log.warn(`Expired rate limits stay in Consul for now: ${messageOf(error)}`));
    });
  }

  /** Deletes what has expired, whichever gateway wrote it. */
  async sweep(): Promise<void> {
    if (this.isSweeping) return;
    this.isSweeping = true;
    try {
      const folders = await this.list(z.array(z.string()), `${kv(ROOT)}?keys&separator=/`, SWEEP_PATIENCE_MS);
      for (const folder of folders) if (!this.isClosed) await this.sweepFolder(folder);
    } finally {
      this.isSweeping = false;
    }
  }

  close(): void {
    this.isClosed = true;
    this.stopSweeping();
  }

  private async sweepFolder(folder: string): Promise<void> {
    const entries = await this.list(entryList, `${kv(folder)}?recurse`, SWEEP_PATIENCE_MS);
    const deletions = entries
      .filter(({ Flags }) => Flags > 0 && Flags < this.clock.epochMs())
      .map(({ Key, ModifyIndex }) => ({ KV: { Verb: 'delete-cas', Key, Index: ModifyIndex } }));
    for (let at = 0; at < deletions.length; at += MOST_OPERATIONS) {
      // A 409 says that one of them is in use again. The others then wait for the next sweep.
      await this.call('txn', 409, SWEEP_PATIENCE_MS, JSON.stringify(deletions.slice(at, at + MOST_OPERATIONS)));
    }
  }

  private async readKey(key: string): Promise<Reading> {
    const path = kv(pathOf(key));
    const [entry] = await this.unlessSilent(() => this.list(entryList, path, this.timeoutMs));
    return {
      text: entry?.Value ? Buffer.from(entry.Value, 'base64').toString() : undefined,
      nowMs: this.clock.epochMs(),
      replace: async ({ text, expiresAtMs }) => {
        const target = `${path}?cas=${entry?.ModifyIndex ?? 0}&flags=${expiresAtMs}`;
        return (await this.unlessSilent(() => this.call(target, undefined, this.timeoutMs, text))) === true;
      },
    };
  }

  private async unlessSilent<T>(ask: () => Promise<T>): Promise<T> {
    if (this.silence) throw this.silence;
    try {
      return await ask();
    } catch (error) {
      if (isTimeout(error) && !this.silence) void this.sitOut(error);
      throw error;
    }
  }

  /** Ends with any answer, and with a refused connection too: neither keeps a request waiting. */
  private async sitOut(error: CodedError): Promise<void> {
    this.silence = error;
    const isSilent = (): Promise<boolean> => this.call(kv(`${ROOT}probe`), 404, PROBE_MS).then(() => false, isTimeout);
    while (!this.isClosed && (await isSilent()));
    this.silence = undefined;
  }

  private async list<T>(schema: z.ZodType<T[]>, target: string, timeoutMs: number): Promise<T[]> {
    const { data } = schema.safeParse(await this.call(target, 404, timeoutMs));
    if (!data) throw new CodedError('STORE_FAILED', `${this.agent.url} does not answer as Consul does`);
    return data;
  }

  /** A PUT if there is a body. The status `nothing` is no failure, and gives an empty list. */
  private async call(target: string, nothing: number | undefined, timeoutMs: number, body?: string): Promise<unknown> {
    const { url, token } = this.agent;
    const options = { method: body ? 'PUT' : 'GET', headers: token ? { 'x-consul-token': token } : undefined };
    const reply = await httpRequest(`${url}/v1/${target}`, { ...options, body, timeoutMs }).catch((error: unknown) => {
      // The error's own words have the URL, and in it what a caller sent.
      throw codeOf(error) === 'HTTP_TIMEOUT'
        ? new CodedError('STORE_TIMEOUT', `no answer within ${timeoutMs} ms`)
        : error;
    });
    if (reply.status === nothing) return [];
    if (reply.status === 200) return tryParseJson(reply.body.toString());
    const reason = escapeControls(reply.body.toString('utf8', 0, 200).trim());
    throw new CodedError('STORE_FAILED', `${url} answered ${reply.status}${reason && `: ${reason}`}`);
  }
}
