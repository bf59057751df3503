export type Tags = Readonly<Record<string, string>>;

/** The upper ends of a timer's buckets, in seconds. */
export const BUCKET_SECONDS = [0.001, 0.005, 0.01, 0.025, 0.05, 0.1, 0.25, 0.5, 1, 2.5, 5, 10, Infinity];

export interface Timing {
  readonly tags: Tags;
  readonly count: number;
  readonly totalSeconds: number;
  readonly maxSeconds: number;
  /** How many fell into each of `BUCKET_SECONDS`. */
  readonly buckets: readonly number[];
}

/** Something measured, named as Micrometer would name it. It is read only when somebody asks. */
export type Meter = { readonly name: string; readonly description: string; readonly baseUnit?: string } & (
  | { readonly kind: 'gauge' | 'counter'; read(): readonly { readonly tags?: Tags; readonly value: number }[] }
  | { readonly kind: 'timer'; read(): readonly Timing[] }
);
