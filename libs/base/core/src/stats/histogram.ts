/** Values below twice this are counted exactly. Above, each doubling has this many bins, so a bin is at most 3% wide. */
const BINS_PER_DOUBLING = 32;
const LARGEST = 2 ** 31 - 1;

function binOf(value: number): number {
  const shift = Math.max(0, 26 - Math.clz32(value));
  return shift * BINS_PER_DOUBLING + (value >>> shift);
}

function lowestIn(bin: number): number {
  const shift = Math.max(0, Math.floor(bin / BINS_PER_DOUBLING) - 1);
  return (bin - shift * BINS_PER_DOUBLING) * 2 ** shift;
}

/** Counts of whole numbers. Unlike percentiles, the histograms of several instances can be added up. */
export class Histogram {
  private readonly bins: number[] = [];
  private count = 0;
  private sum = 0;

  static merged(parts: Iterable<Histogram>): Histogram {
    const result = new Histogram();
    for (const part of parts) {
      part.bins.forEach((count, bin) => result.addToBin(bin, count));
      result.sum += part.sum;
    }
    return result;
  }

  get mean(): number {
    return this.count === 0 ? 0 : this.sum / this.count;
  }

  record(value: number, times: number = 1): void {
    this.addToBin(binOf(Math.min(Math.max(value, 0), LARGEST) | 0), times);
    this.sum += value * times;
  }

  /** The least value that `percent` of all values do not exceed, rounded down to its bin. 0 when there are none. */
  percentile(percent: number): number {
    let wanted = Math.max(1, Math.ceil((this.count * percent) / 100));
    const bin = this.bins.findIndex((count) => (wanted -= count) <= 0);
    return bin < 0 ? 0 : lowestIn(bin);
  }

  /** The table of percentiles that Hystrix's events carry. */
  percentiles(percents: readonly number[] = [0, 25, 50, 75, 90, 95, 99, 99.5, 100]): Record<string, number> {
    return Object.fromEntries(percents.map((percent) => [percent, this.percentile(percent)]));
  }

  /** Each used bin's lowest value with its count. Summing these per key, as Turbine does, merges histograms. */
  toJSON(): Record<string, number> {
    const counts: Record<string, number> = {};
    this.bins.forEach((count, bin) => count > 0 && (counts[lowestIn(bin)] = count));
    return counts;
  }

  private addToBin(bin: number, count: number): void {
    while (this.bins.length <= bin) this.bins.push(0);
    this.bins[bin] = (this.bins[bin] ?? 0) + count;
    this.count += count;
  }
}
