// What ten times the flights, spans and limiter keys cost, on real processes.
import type { Costs } from './growth/costs.js';
import { flightCosts } from './growth/flights.js';
import { limiterCosts } from './growth/limiter-keys.js';
import { spanCosts } from './growth/spans.js';
import { printTable, printTarget } from './measure/report.js';

const FLIGHTS = 10_000;
const SPANS = 20_000;
/** Ten times this is just within what a gateway remembers. */
const KEYS = 9000;
/** For noise, and for data that no longer fits the processor's caches. */
const ALLOWANCE = 1.5;

async function compare(unit: string, size: number, costsAt: (size: number) => Promise<Costs>): Promise<void> {
  const small = await costsAt(size);
  const large = await costsAt(10 * size);
  const rows = Object.entries(small).map(([what, { needs, value }]) => ({
    what,
    needs,
    before: value,
    after: large[what]?.value ?? NaN,
  }));
  const heading = (count: number): string => `${count.toLocaleString('en')} ${unit}`;
  printTable(
    rows.map(({ what, before, after }) => ({ Cost: what, [heading(size)]: before, [heading(10 * size)]: after })),
  );
  for (const { what, needs, before, after } of rows)
    printTarget(`${what}, grows by`, after / before, { atMost: needs * ALLOWANCE });
  console.log();
}

export async function run(): Promise<void> {
  await compare('flights', FLIGHTS, flightCosts);
  await compare('spans', SPANS, spanCosts);
  await compare('keys', KEYS, async (size) => ({
    ...(await limiterCosts('Fixed windows', size)),
    ...(await limiterCosts('Sliding windows', size)),
  }));
}
