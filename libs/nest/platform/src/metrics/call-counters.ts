import type { Meter, Tags } from './meter.js';

/** `ERROR` is a call that the database or the broker did not serve. */
export type CallOutcome = 'SUCCESS' | 'ERROR';

export interface CallCounter {
  count(outcome: CallOutcome): void;
}

/** Tags can come from a program's spans, which may name a new queue for each message. */
const MOST_COUNTERS = 100;
const MOST_TAG_LENGTH = 200;
const OTHER = 'OTHER';

/** A meter with one counter for each set of tags. Callers that name the same tags share a counter. */
export class CallCounters {
  readonly meter: Meter;
  private readonly byTags = new Map<string, { readonly tags: Tags; readonly counts: Record<CallOutcome, number> }>();

  constructor(name: string, description: string) {
    const read = (): { tags: Tags; value: number }[] =>
      [...this.byTags.values()].flatMap(({ tags, counts }) =>
        Object.entries(counts).map(([outcome, value]) => ({ tags: { ...tags, outcome }, value })),
      );
    this.meter = { name, description, kind: 'counter', read };
  }

  /** Once there are too many counters, each of the `open` tags reads `OTHER`. `fixed` tags have few values. */
  of(open: Tags, fixed: Tags = {}): CallCounter {
    const tagsWith = (valueOf: (given: string) => string): Tags => ({
      ...Object.fromEntries(Object.entries(open).map(([tag, value]) => [tag, valueOf(value)])),
      ...fixed,
    });
    let tags = tagsWith((given) => given.slice(0, MOST_TAG_LENGTH));
    if (this.byTags.size >= MOST_COUNTERS && !this.byTags.has(JSON.stringify(tags))) tags = tagsWith(() => OTHER);
    const key = JSON.stringify(tags);
    const counter = this.byTags.get(key) ?? { tags, counts: { SUCCESS: 0, ERROR: 0 } };
    this.byTags.set(key, counter);
    return { count: (outcome) => void counter.counts[outcome]++ };
  }
}
