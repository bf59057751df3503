import type { StreamEvent } from '#libs/breaker';
import type { Clock } from '#libs/core';
import { mergeEvents, withoutHosts } from './merge.js';

/** The merged state of one type and name. The object stays the same while the state changes. */
export interface Topic {
  readonly event: StreamEvent;
  /** `event` as it is sent. Empty until the first merge. */
  readonly frame: string;
}

interface Entry {
  event: StreamEvent;
  frame: string;
  readonly key: string;
  readonly byHost: Map<Contributor, StreamEvent>;
  changedMs: number;
}

/** A host, by identity. */
type Contributor = object;

interface Host {
  /** Each with the length of the host's event. */
  readonly entries: Map<Entry, number>;
  characters: number;
  heardMs: number;
}

export const MAX_TOPICS = 10_000;
export const MAX_TOPICS_PER_HOST = 2000;
/** In a host's latest events together. */
export const MAX_CHARACTERS_PER_HOST = 4_000_000;
/** How long a topic that no host reports is still shown, with zeroes. */
const LINGER_MS = 60_000;

export const frameOf = (event: object): string => `data: ${JSON.stringify(event)}\n\n`;

/** Keeps each host's latest events. It merges only when flushed, so the cost does not grow with how often hosts send. */
export class Aggregator {
  private readonly entries = new Map<string, Entry>();
  private readonly hosts = new Map<Contributor, Host>();
  private readonly changed = new Set<Entry>();

  constructor(private readonly clock: Clock) {}

  get reportingHosts(): number {
    return this.hosts.size;
  }

  isReporting(contributor: Contributor): boolean {
    return this.hosts.has(contributor);
  }

  /** A host's latest event of each topic, unmerged. */
  eventsOf(contributor: Contributor): StreamEvent[] {
    return [...(this.hosts.get(contributor)?.entries.keys() ?? [])].flatMap(
      ({ byHost }) => byHost.get(contributor) ?? [],
    );
  }

  topics(): Topic[] {
    return [...this.entries.values()].filter(({ frame }) => frame !== '');
  }

  /** Returns false if the event would go past a limit. `length` is that of its text. */
  accept(contributor: Contributor, event: StreamEvent, length: number): boolean {
    let host = this.hosts.get(contributor);
    if (!host) this.hosts.set(contributor, (host = { entries: new Map(), characters: 0, heardMs: 0 }));
    host.heardMs = this.clock.nowMs();

    const key = `${event.type.length}:${event.type}${event.name}`;
    let entry = this.entries.get(key);
    if (host.entries.size >= MAX_TOPICS_PER_HOST && !(entry && host.entries.has(entry))) return false;
    const characters = host.characters + length - ((entry && host.entries.get(entry)) ?? 0);
    if (characters > MAX_CHARACTERS_PER_HOST) return false;
    if (!entry) {
      if (this.entries.size >= MAX_TOPICS) return false;
      this.entries.set(key, (entry = { key, event: mergeEvents([event]), frame: '', byHost: new Map(), changedMs: 0 }));
    }
    entry.byHost.set(contributor, event);
    host.entries.set(entry, length);
    host.characters = characters;
    this.changed.add(entry);
    return true;
  }

  /** Takes a host's values out of the sums. */
  drop(contributor: Contributor): void {
    for (const entry of this.hosts.get(contributor)?.entries.keys() ?? []) {
      entry.byHost.delete(contributor);
      this.changed.add(entry);
    }
    this.hosts.delete(contributor);
  }

  /** Drops the hosts that have gone silent, merges, and tells which topics now read differently or are gone. */
  flush({ silenceMillis, summedTypes }: { silenceMillis: number; summedTypes: readonly string[] }): {
    updated: Topic[];
    removed: Topic[];
  } {
    const nowMs = this.clock.nowMs();
    for (const [contributor, { heardMs }] of this.hosts) if (nowMs - heardMs > silenceMillis) this.drop(contributor);

    const updated: Topic[] = [];
    for (const entry of this.changed) {
      const events = [...entry.byHost.values()];
      entry.event = events.length > 0 ? mergeEvents(events, summedTypes) : withoutHosts(entry.event);
      entry.changedMs = nowMs;
      const frame = frameOf(entry.event);
      if (frame !== entry.frame) updated.push(entry);
      entry.frame = frame;
    }
    this.changed.clear();

    const removed = [...this.entries.values()].filter(
      ({ byHost, changedMs }) => byHost.size === 0 && nowMs - changedMs > LINGER_MS,
    );
    for (const { key } of removed) this.entries.delete(key);
    return { updated, removed };
  }
}
