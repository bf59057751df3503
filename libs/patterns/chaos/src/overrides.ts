import { z } from 'zod';
import type { Settings } from '#libs/config';
import { type Clock, type Logger, maskSetting } from '#libs/core';
import { durationWithin, FaultError, LONGEST_FAULT_MS } from './parse-fault.js';

const MOST_KEYS = 200;

export interface OverrideReport {
  readonly key: string;
  readonly value: string;
  readonly remainingMs: number;
  /** Whether the app has read it since it was set. An app built on an earlier release does not say. */
  readonly isRead?: boolean;
}

/** A breaker that a lasting setting forces, or switches off. */
export interface HeldBreaker {
  readonly name: string;
  readonly state: string;
  readonly key: string;
  /** The setting's file and line. */
  readonly place: string;
}

/** What an instance says of itself at `/actuator/overrides`. */
export interface InstanceOverrides {
  readonly overrides: readonly OverrideReport[];
  /** The keys of its commands, each of which has a breaker to force. */
  readonly breakers: readonly string[];
  readonly held?: readonly HeldBreaker[];
}

const SETTINGS = 'must map keys to texts, numbers or booleans, with null to take an override back';
const requestSchema = z.object({
  settings: z.record(
    z.string().regex(/^\P{C}{1,500}$/u),
    z.union([z.string().max(4096), z.number(), z.boolean(), z.null()], SETTINGS),
    SETTINGS,
  ),
  for: durationWithin(1, LONGEST_FAULT_MS).default(LONGEST_FAULT_MS),
});

export type OverrideRequest = z.infer<typeof requestSchema>;

export function parseOverrideRequest(input: unknown): OverrideRequest {
  const { data, error } = requestSchema.safeParse(input ?? {});
  if (data) return data;
  throw new FaultError(
    error.issues.map(({ path, message }) => `${String(path[0] ?? 'The body')} ${message}`).join('; '),
  );
}

type Entries = ReadonlyMap<string, { readonly value: string; readonly endsAtMs: number }>;

/** Settings that hold for a while and then go by themselves, such as a breaker forced open. */
export class Overrides {
  private entries: Entries = new Map();
  private stopTimer: (() => void) | undefined;

  /** @internal */
  constructor(
    private readonly settings: Pick<Settings, 'override' | 'hasReadOverride'>,
    private readonly clock: Clock,
    private readonly log: Logger,
  ) {}

  list(): OverrideReport[] {
    return [...this.entries].map(([key, { value, endsAtMs }]) => ({
      key,
      value: maskSetting(key, value),
      remainingMs: Math.max(0, Math.ceil(endsAtMs - this.clock.nowMs())),
      isRead: this.settings.hasReadOverride(key),
    }));
  }

  /** Takes all of the request, or throws and takes none. */
  put({ settings, for: forMs }: OverrideRequest): void {
    const endsAtMs = this.clock.nowMs() + forMs;
    const added = Object.entries(settings).flatMap(([key, value]) =>
      value === null ? [] : [[key, { value: String(value), endsAtMs }] as const],
    );
    // The newest come first, so that they win over another spelling of their keys.
    const entries = new Map([...added, ...[...this.entries].filter(([key]) => !Object.hasOwn(settings, key))]);
    if (entries.size > MOST_KEYS) throw new FaultError(`An instance takes at most ${MOST_KEYS} overrides at once`);
    this.replace(entries);
  }

  /** Returns how many there were. */
  clear(): number {
    const { size } = this.entries;
    if (size > 0) this.replace(new Map());
    return size;
  }

  private replace(entries: Entries): void {
    this.settings.override(new Map([...entries].map(([key, { value }]) => [key, value])));
    this.entries = entries;
    this.log.info(`Overridden for now: ${[...entries.keys()].join(', ') || 'nothing'}`);
    this.stopTimer?.();
    if (entries.size === 0) return;
    const nextMs = Math.min(...[...entries.values()].map(({ endsAtMs }) => endsAtMs));
    this.stopTimer = this.clock.after(nextMs - this.clock.nowMs(), () => this.expire(nextMs));
  }

  private expire(dueMs: number): void {
    // Those that remain may make no sense without those that go. They then go too, lest any outstay its time.
    for (const remaining of [[...this.entries].filter(([, { endsAtMs }]) => endsAtMs > dueMs), []]) {
      try {
        return this.replace(new Map(remaining));
      } catch (error) {
        this.log.warn('The settings are not valid without an override that has expired', error);
      }
    }
  }
}
