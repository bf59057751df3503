import type { Count } from './counter-store.js';

/** A bucket starts full, and gains `refillTokens` in each `periodMs` until it is full again. */
export interface Bucket {
  readonly capacity: number;
  readonly refillTokens: number;
  readonly periodMs: number;
  /** Its clock moves in steps of this: Bucket4j's in milliseconds, Spring Cloud Gateway's in seconds. */
  readonly tickMs: number;
}

/** Refused if the bucket has fewer tokens than it `needs`. Otherwise it `takes` that many, or all that there are. */
export interface Draw {
  readonly bucket: Bucket;
  readonly needs: number;
  readonly takes: number;
}

/** What a bucket held at `atMs`. */
export interface Level {
  readonly tokens: number;
  /** The start of the next token, in parts of which `periodMs` make a whole one. So nothing is lost to rounding. */
  readonly parts: number;
  readonly atMs: number;
}

function refill({ capacity, refillTokens, periodMs, tickMs }: Bucket, level: Level | undefined, nowMs: number): Level {
  const atMs = nowMs - (nowMs % tickMs);
  const full = { tokens: capacity, parts: 0, atMs };
  if (!level) return full;
  // Another gateway's clock may be ahead of this one's.
  if (atMs <= level.atMs) return level;
  // With a large limit and a long window, this is past what a number holds exactly.
  const parts = BigInt(atMs - level.atMs) * BigInt(refillTokens) + BigInt(level.parts);
  const tokens = level.tokens + Number(parts / BigInt(periodMs));
  return tokens >= capacity ? full : { tokens, parts: Number(parts % BigInt(periodMs)), atMs };
}

function timeUntil(wanted: number, bucket: Bucket, { tokens, parts, atMs }: Level, nowMs: number): number {
  const { capacity, refillTokens, periodMs, tickMs } = bucket;
  if (tokens >= wanted) return 0;
  // That many never come, but a refusal must name some time.
  if (wanted > capacity) return periodMs;
  const fillMs = ((wanted - tokens) * periodMs - parts) / refillTokens;
  return atMs - nowMs + Math.ceil(fillMs / tickMs) * tickMs;
}

/**
 * The one token-bucket rule, for all stores. It answers as a counter whose limit is the capacity: what a refused draw
 * needed is counted as used, which takes it past that. `next` is what to store, if anything was taken.
 */
export function drawFrom(
  stored: Level | undefined,
  { bucket, needs, takes }: Draw,
  nowMs: number,
): { count: Required<Count>; next: Level | undefined } {
  const level = refill(bucket, stored, nowMs);
  const isRefused = level.tokens < needs;
  const taken = isRefused ? 0 : Math.min(takes, level.tokens);
  const after = { ...level, tokens: level.tokens - taken };
  const count = {
    used: bucket.capacity - after.tokens + (isRefused ? needs : 0),
    resetMs: timeUntil(needs, bucket, level, nowMs),
    fullInMs: timeUntil(bucket.capacity, bucket, after, nowMs),
  };
  return { count, next: taken > 0 ? after : undefined };
}

export const tokensLeft = ({ used }: Count, { bucket: { capacity }, needs }: Draw): number =>
  capacity - used + (used > capacity ? needs : 0);
