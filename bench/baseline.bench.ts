// This checkout beside another one, such as that of the last release: `BASELINE=../old npm run bench -- baseline`.
// The two take short turns, since a shared machine's speed moves by half from one second to the next.
import { existsSync } from 'node:fs';
import { join, resolve } from 'node:path';
import { pathToFileURL } from 'node:url';
import * as ownTesting from '#libs/testing';
import { startGateway, startOrigin } from './gateway/contenders.js';
import { takeTurn } from './gateway/wrk.js';
import { median, printTable, printTarget, sum } from './measure/report.js';
import { cpuPerPage, warmUpPages } from './sandbox/page-cost.js';

type Testing = typeof ownTesting;
type Pair<T> = readonly [own: T, baseline: T];

const START_ROUNDS = 6;
const PAGE_ROUNDS = 20;
const PAGES_PER_TURN = 250;
const GATEWAY_WARM_UP_ROUNDS = 6;
const GATEWAY_ROUNDS = 30;

/** Every other round runs backwards, so that neither always follows the other. */
async function inTurns<Side, T>(
  sides: Pair<Side>,
  rounds: number,
  turn: (side: Side) => Promise<T>,
): Promise<Pair<T>[]> {
  const results: Pair<T>[] = [];
  for (let round = 0; round < rounds; round++) {
    const baselineFirst = round % 2 === 1 ? await turn(sides[1]) : undefined;
    results.push([await turn(sides[0]), baselineFirst ?? (await turn(sides[1]))]);
  }
  return results;
}

const ratioOf = (rounds: readonly Pair<number>[]): number => median(rounds.map(([own, other]) => own / other));

const row = (measure: string, rounds: readonly Pair<number>[]): Record<string, string | number> => ({
  measure,
  'this checkout': median(rounds.map(([own]) => own)),
  baseline: median(rounds.map(([, other]) => other)),
  ratio: ratioOf(rounds),
});

async function compareSandboxes(checkouts: Pair<Testing>): Promise<void> {
  const sandboxes = [await checkouts[0].TestSandbox.create(), await checkouts[1].TestSandbox.create()] as const;
  try {
    const [, ...starts] = await inTurns(sandboxes, 1 + START_ROUNDS, async (sandbox) => {
      const beganMs = performance.now();
      await sandbox.up();
      const tookMs = performance.now() - beganMs;
      await sandbox.tarmac('down');
      return tookMs;
    });
    await inTurns(sandboxes, 1, (sandbox) => sandbox.up().then(() => warmUpPages(sandbox)));
    const pages = await inTurns(sandboxes, PAGE_ROUNDS, (sandbox) => cpuPerPage(sandbox, PAGES_PER_TURN));
    const of = (pick: (page: Map<string, number>) => number): Pair<number>[] =>
      pages.map(([own, other]) => [pick(own), pick(other)]);
    const whole = of((page) => sum([...page.values()]));
    const busy = ['gateway', 'frontend', 'connection-service', 'cost-service', 'postgres', 'trace-store'];
    const parts = busy.map((app) =>
      row(
        `of that, ${app}`,
        of((page) => page.get(app) ?? NaN),
      ),
    );
    printTable([row('warm up, ms', starts), row('CPU ms per page', whole), ...parts]);
    printTarget("a page's CPU, over the baseline's", ratioOf(whole), { atMost: 1.15 });
  } finally {
    for (const sandbox of sandboxes) await sandbox.remove();
  }
}

async function compareGateways(checkouts: Pair<Testing>): Promise<void> {
  const folder = ownTesting.tempFolder();
  const origin = await startOrigin(folder);
  const running = [origin];
  try {
    const start = async ({ bundleOf }: Testing): Promise<typeof origin> => {
      const gateway = await startGateway(folder, origin.url, false, 1, bundleOf('gateway'));
      running.push(gateway);
      return gateway;
    };
    const gateways = [await start(checkouts[0]), await start(checkouts[1])] as const;
    const all = await inTurns(
      gateways,
      GATEWAY_WARM_UP_ROUNDS + GATEWAY_ROUNDS,
      async (gateway) => (await takeTurn(gateway, 1)).perSecond,
    );
    const rounds = all.slice(GATEWAY_WARM_UP_ROUNDS);
    printTable([row("the gateway's requests/s", rounds)]);
    printTarget("the gateway's requests, over the baseline's", ratioOf(rounds), { atLeast: 1 });
  } finally {
    await Promise.all(running.map((server) => server.stop()));
    folder.remove();
  }
}

export async function run(): Promise<void> {
  const library = join(resolve(process.env['BASELINE'] ?? ''), 'dist', 'libs', 'testing', 'src', 'index.js');
  if (!process.env['BASELINE'] || !existsSync(library)) {
    throw new Error('BASELINE must name another checkout, in which `npm run build` has run.');
  }
  const checkouts = [ownTesting, (await import(pathToFileURL(library).href)) as Testing] as const;
  await compareSandboxes(checkouts);
  await compareGateways(checkouts);
}
