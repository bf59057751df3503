import fc from 'fast-check';
import { describe, expect, it } from 'vitest';
import { Histogram } from './histogram.js';
import { RollingWindow, sumOf } from './rolling-window.js';

function histogramOf(values: number[]) {
  const histogram = new Histogram();
  for (const value of values) histogram.record(value);
  return histogram;
}

const values = fc.array(fc.oneof(fc.nat(100), fc.nat(2 ** 31 - 1)), { minLength: 1 });

describe('Histogram', () => {
  it('is exact below 64, and at most 3.2% low above', () => {
    fc.assert(
      fc.property(values, fc.nat(100), (all, percent) => {
        const exact = all.toSorted((a, b) => a - b)[Math.max(0, Math.ceil((all.length * percent) / 100) - 1)]!;
        const found = histogramOf(all).percentile(percent);
        expect(found).toBeLessThanOrEqual(exact);
        expect(found).toBeGreaterThanOrEqual(exact < 64 ? exact : exact * 0.968);
      }),
    );
  });

  it('gives the same bins merged, or rebuilt from its JSON, as if one had seen every value', () => {
    fc.assert(
      fc.property(values, values, (a, b) => {
        const whole = histogramOf([...a, ...b]).toJSON();
        expect(Histogram.merged([histogramOf(a), histogramOf(b)]).toJSON()).toEqual(whole);
        const rebuilt = new Histogram();
        for (const [value, count] of Object.entries(whole)) rebuilt.record(Number(value), count);
        expect(rebuilt.toJSON()).toEqual(whole);
      }),
    );
  });

  it('reads 0 when empty', () => {
    expect([new Histogram().mean, new Histogram().percentile(99)]).toEqual([0, 0]);
  });
});

describe('RollingWindow', () => {
  it('holds exactly what happened in the finished buckets, and in the latest ones', () => {
    fc.assert(
      fc.property(fc.array(fc.nat(700), { size: 'medium' }), (gaps) => {
        const window = new RollingWindow(() => ({ count: 0 }), 0);
        window.resize(1000, 100);
        const times: number[] = [];
        for (const gap of gaps) {
          const now = (times.at(-1) ?? 0) + gap;
          times.push(now);
          window.at(now).count++;
          const start = now - (now % 100);
          const countOf = (buckets: { count: number }[]) => sumOf(buckets, ({ count }) => count);
          expect(countOf(window.finished(now))).toBe(times.filter((at) => at >= start - 1000 && at < start).length);
          expect(countOf(window.latest(now))).toBe(times.filter((at) => at >= start - 900).length);
        }
      }),
    );
  });
});
