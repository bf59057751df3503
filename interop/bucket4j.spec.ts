// The same seeded sequences go to Bucket4j and to the gateway's token bucket, each on a clock that only they move.
import fc from 'fast-check';
import { expect, it } from 'vitest';
import { runJava } from '#libs/testing';
import { bucketPolicy } from '../apps/gateway/test/buckets.js';

const DAY_S = 86_400;
/** Bucket4j is exact while tokens times nanoseconds fit in a long. */
const EXACT_TOKEN_SECONDS = 4e9;
const upTo = (...maxima: number[]) => fc.oneof(...maxima.map((max) => fc.integer({ min: 1, max })));

/** Pauses are some fraction of the time that a token or the whole bucket takes, so that they end near an edge. */
const sequence = fc.record({
  capacity: upTo(5, 20, 1000, 1_000_000_000),
  windowS: upTo(3, 3600, 3660 * DAY_S),
  steps: fc.array(
    fc.record({
      pause: fc.constantFrom('none', 'none', 'ms', 'token', 'edge', 'window'),
      size: fc.nat(1500),
      cost: fc.nat(1200),
    }),
    { minLength: 60, maxLength: 60 },
  ),
});

async function play(kind: 'limit' | 'quota') {
  const lines: string[] = [];
  const ours: { line: number; isAdmitted: boolean; remaining: number; resetMs: number }[] = [];
  for (const { capacity, windowS, steps } of fc.sample(sequence, { numRuns: 400, unbiased: true })) {
    const windowMs = Math.min(windowS, Math.floor(EXACT_TOKEN_SECONDS / capacity)) * 1000;
    const policy = bucketPolicy(capacity, windowMs);
    const note = (line: string, answer) => ours.push({ line: lines.push(line) - 1, ...answer });
    lines.push(`new ${capacity} ${windowMs}`);
    for (const { pause, size, cost } of steps) {
      const justBeforeOrAt = Math.max(0, (ours.at(-1)?.resetMs ?? 0) - (size % 2));
      const pauses = {
        none: 0,
        ms: size,
        token: (windowMs / capacity) * (size / 1000),
        window: (windowMs * (size / 1000) ** 8) / 20,
      };
      const pauseMs = Math.floor(pause === 'edge' ? Math.min(justBeforeOrAt, windowMs / 4) : pauses[pause] / 4);
      policy.clock.advanceMs(pauseMs);
      lines.push(`wait ${pauseMs}`);
      if (kind === 'limit') note('request 1', await policy.request());
      else {
        note('check 1', await policy.checkTime());
        const tookMs = Math.ceil(capacity * (cost / 1000) ** 3) || 1;
        if (ours.at(-1)!.isAdmitted) note(`spend ${tookMs}`, await policy.spendTime(tookMs));
      }
    }
  }
  return { lines, ours };
}

it.each(['limit', 'quota'] as const)("gives Bucket4j's verdict, tokens and wait at each step of a %s", async (kind) => {
  const { lines, ours } = await play(kind);
  const answers = (await runJava('bucket4j', lines.join('\n'))).split(/\r?\n/);

  const differences = ours.flatMap(({ line, ...answer }) => {
    const [granted, remaining, waitNanos] = answers[line]!.split(' ');
    const isAdmitted = granted === 'true';
    // A departure: Bucket4j cuts its wait off at a nanosecond, and Tarmac rounds it up to a millisecond.
    const laterNanos = BigInt(answer.resetMs) * 1_000_000n - BigInt(waitNanos!);
    const isRoundedUp = laterNanos >= 0 && laterNanos <= (isAdmitted ? 0 : 1_000_000);
    const isSame = isAdmitted === answer.isAdmitted && Number(remaining) === answer.remaining && isRoundedUp;
    return isSame ? [] : [{ line, theirs: answers[line], ours: answer }];
  });
  const stepsToFirst = lines
    .slice(0, (differences[0]?.line ?? 0) + 1)
    .join(', ')
    .replace(/.*new/, 'new');
  expect(differences[0], stepsToFirst).toBeUndefined();

  const refused = ours.filter(({ isAdmitted }) => !isAdmitted).length;
  expect(Math.min(refused, ours.length - refused)).toBeGreaterThan(2000);
});

it('keeps the part of a token that Bucket4j drops when its numbers overflow', async () => {
  // A token takes 86.4 ms. The first wait brings 125,000.99 of them, so one more millisecond completes the next.
  const policy = bucketPolicy(1_000_000, DAY_S * 1000);
  await policy.spendTime(1_000_000);
  policy.clock.advanceMs(10_800_086);
  await policy.spendTime(1);
  policy.clock.advanceMs(1);
  expect(await policy.checkTime()).toMatchObject({ remaining: 125_000 });

  const lines = [`new 1000000 ${DAY_S * 1000}`, 'spend 1000000', 'wait 10800086', 'spend 1', 'wait 1', 'check 1'];
  expect((await runJava('bucket4j', lines.join('\n'))).trim()).toMatch(/true 124999 0$/);
});
