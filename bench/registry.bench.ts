// The registry beside Spring's Eureka Server, both as they ship, with 1,000 and then 10,000 instances.
import { type AppProcess, startApp, startEureka } from '#libs/testing';
import { pssMb } from './measure/process-usage.js';
import { median, printTable, printTarget } from './measure/report.js';
import { Fleet } from './registry/fleet.js';
import { timeVisibility } from './registry/visibility.js';

/** Single turns differ by a quarter on a shared machine. */
const TURNS = 9;
const TURN_SECONDS = 2;
/** Long enough for the JVM to have compiled its hot paths. */
const WARM_UP_SECONDS = { tarmac: 3, spring: 40 };
/** Spreads the probes over one round of Eureka's 30-second cache and poll. */
const SPRING_PROBE_GAP_MS = 3000;

interface Figures {
  readonly perSecond: number;
  readonly cpuMicros: number;
  readonly megabytes: number;
}

type Pair = readonly [tarmac: Figures, spring: Figures];

/** The two take turns, so that whatever else the machine does falls on both. */
async function measure(tarmac: Fleet, spring: Fleet): Promise<Pair> {
  const turns = new Map([tarmac, spring].map((fleet) => [fleet, [] as Awaited<ReturnType<Fleet['beat']>>[]]));
  for (let turn = 0; turn < TURNS; turn++) {
    for (const [fleet, results] of turns) results.push(await fleet.beat(TURN_SECONDS));
  }
  const figuresOf = (fleet: Fleet): Figures => ({
    perSecond: median(turns.get(fleet)?.map(({ perSecond }) => perSecond) ?? []),
    cpuMicros: median(turns.get(fleet)?.map(({ cpuMicros }) => cpuMicros) ?? []),
    megabytes: pssMb(fleet.server.pid),
  });
  return [figuresOf(tarmac), figuresOf(spring)];
}

function reportLoad(small: Pair, large: Pair): void {
  const sizes = [['1,000', small] as const, ['10,000', large] as const];
  printTable(
    sizes.flatMap(([size, pair]) =>
      pair.map(({ perSecond, cpuMicros, megabytes }, index) => ({
        Instances: size,
        Server: index === 0 ? 'Tarmac' : 'Spring',
        'Heartbeats/s': perSecond,
        'CPU µs each': cpuMicros,
        'PSS MB': megabytes,
      })),
    ),
  );
  for (const [size, [tarmac, spring]] of sizes) {
    printTarget(`heartbeats/s over Spring's, ${size} instances`, tarmac.perSecond / spring.perSecond, { atLeast: 2 });
    printTarget(`memory over Spring's, ${size} instances`, tarmac.megabytes / spring.megabytes, { atMost: 0.25 });
  }
  // Ten times the instances send ten times the heartbeats, so each must cost the same. A fifth is allowed for noise.
  printTarget('CPU per heartbeat, 10,000 over 1,000', large[0].cpuMicros / small[0].cpuMicros, { atMost: 1.2 });
  printTarget('memory, 10,000 over 1,000', large[0].megabytes / small[0].megabytes, { atMost: 10 });
}

/** A client's heartbeat is answered ahead of Nest. A peer's does the same work in a controller. */
async function compareWithController(tarmac: Fleet): Promise<void> {
  await tarmac.beat(WARM_UP_SECONDS.tarmac, 'peer');
  const ratios: number[] = [];
  for (let turn = 0; turn < TURNS; turn++) {
    const raw = await tarmac.beat(TURN_SECONDS);
    ratios.push((await tarmac.beat(TURN_SECONDS, 'peer')).cpuMicros / raw.cpuMicros);
  }
  printTarget('CPU per heartbeat, controller over raw path', median(ratios), { atLeast: 1.2 });
}

async function compare(tarmac: Fleet, spring: Fleet): Promise<void> {
  await Promise.all([tarmac.growTo(1000), spring.growTo(1000)]);
  const [springDelays] = await Promise.all([
    timeVisibility(spring.server.url, SPRING_PROBE_GAP_MS, false),
    spring.beat(WARM_UP_SECONDS.spring).then(() => tarmac.beat(WARM_UP_SECONDS.tarmac)),
  ]);
  const small = await measure(tarmac, spring);
  const smallDelays = await timeVisibility(tarmac.server.url, 100, true);
  await Promise.all([tarmac.growTo(10_000), spring.growTo(10_000)]);
  const large = await measure(tarmac, spring);
  const largeDelays = await timeVisibility(tarmac.server.url, 100, true);

  reportLoad(small, large);
  const delays = {
    'Spring, 1,000 instances, a start': springDelays.startMs,
    'Tarmac, 1,000 instances, a start': smallDelays.startMs,
    'Tarmac, 1,000 instances, a stop': smallDelays.stopMs,
    'Tarmac, 10,000 instances, a start': largeDelays.startMs,
    'Tarmac, 10,000 instances, a stop': largeDelays.stopMs,
  };
  console.log();
  printTable(
    Object.entries(delays).map(([what, all]) => ({
      'Until a client sees it': what,
      'Median ms': median(all),
      'Worst ms': Math.max(...all),
    })),
  );
  const pushed = [smallDelays, largeDelays].flatMap(({ startMs, stopMs }) => [...startMs, ...stopMs]);
  printTarget('ms until a change is pushed, at worst', Math.max(...pushed), { atMost: 250 });
  await compareWithController(tarmac);
}

export async function run(): Promise<void> {
  const servers: AppProcess[] = [];
  const keep = (server: AppProcess): Fleet => (servers.push(server), new Fleet(server));
  try {
    const spring = keep(await startEureka({ 'eureka.server.use-read-only-response-cache': true }, []));
    await compare(keep(await startApp('registry')), spring);
  } finally {
    await Promise.all(servers.map((server) => server.stop('SIGKILL')));
  }
}
