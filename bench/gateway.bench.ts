// The gateway beside other proxies, each on one core. `PROXIES=tarmac,nginx` runs only those; line-up.ts has the names.
import { httpRequest } from '#libs/core';
import { tempFolder } from '#libs/testing';
import { type Server, startOrigin } from './gateway/contenders.js';
import { WARM, warmUp } from './gateway/jvm-proxies.js';
import { chooseProxies, CONTENDERS, type ProxyName } from './gateway/line-up.js';
import { uploadGrowthMb } from './gateway/upload.js';
import { takeTurn, type Turn } from './gateway/wrk.js';
import { median, printTable, printTarget } from './measure/report.js';

/** Many and short, since a shared machine's speed moves by half from one second to the next. */
const ROUNDS = 24;
/** Several, since 64 clients leaving at the end of a turn is a case that the compilers must have seen too. */
const WARM_UP_ROUNDS = 6;
const TURN_SECONDS = 1;

/** The requests per second that one proxy must reach, as a part of another's. */
const TARGETS: readonly (readonly [proxy: ProxyName, peer: ProxyName, atLeast: number])[] = [
  ['tarmac', 'nginx', 0.333],
  ['tarmac', 'fastify', 1.2],
  ['tarmac', 'spring-plain', 1],
  ['tarmac', 'spring', 1],
  ['sampled', 'fastify', 0.8],
  ['routes', 'tarmac', 0.9],
  ['cloud', 'tarmac', 0.9],
];

type Turns = ReadonlyMap<ProxyName, readonly Turn[]>;

/** A gateway that dropped its spans would look faster than it is, so the count is shown beside the result. */
async function spansPerRequest({ url }: Server): Promise<number> {
  const read = async <T>(path: string): Promise<T> =>
    JSON.parse((await httpRequest(`${url}/actuator/${path}`, { timeoutMs: 5000 })).body.toString()) as T;
  const { details } = await read<{ details: { sentSpans: number } }>('health/zipkin');
  const { measurements } = await read<{ measurements: { value: number }[] }>('metrics/http.server.requests');
  return details.sentSpans / (measurements[0]?.value ?? NaN);
}

function report(turns: Turns): void {
  const medianOf = (name: ProxyName, figure: keyof Turn): number =>
    median(turns.get(name)?.map((turn) => turn[figure]) ?? []);
  // Each round is compared within itself, so that a slow minute on the machine hits both sides of a ratio.
  const ratio = (name: ProxyName, to: ProxyName): number =>
    median(
      (turns.get(name) ?? []).map(({ perSecond }, round) => perSecond / (turns.get(to)?.[round]?.perSecond ?? NaN)),
    );
  printTable(
    [...turns.keys()].map((name) => ({
      Proxy: CONTENDERS[name].title,
      'Requests/s': medianOf(name, 'perSecond'),
      'CPU µs/request': medianOf(name, 'cpuMicros'),
      'p99 ms': medianOf(name, 'p99Ms'),
      'Tarmac against it': turns.has('tarmac') ? ratio('tarmac', name) : '',
      Target: TARGETS.find(([proxy, peer]) => proxy === 'tarmac' && peer === name)?.[2] ?? '',
    })),
  );
  for (const [proxy, peer, atLeast] of TARGETS) {
    if (!turns.has(proxy) || !turns.has(peer)) continue;
    printTarget(`${CONTENDERS[proxy].title}, against ${CONTENDERS[peer].title}`, ratio(proxy, peer), { atLeast });
  }
  // A JVM that was still compiling would look slower than it is.
  for (const name of [...turns.keys()].filter((name) => CONTENDERS[name].isJvm)) {
    const percent = 100 * medianOf(name, 'compiling');
    printTarget(`${CONTENDERS[name].title}, % of CPU still compiling`, percent, { atMost: 100 * WARM });
  }
}

async function takeTurns(proxies: ReadonlyMap<ProxyName, Server>): Promise<Turns> {
  const turns = new Map([...proxies.keys()].map((name) => [name, [] as Turn[]]));
  for (let round = -WARM_UP_ROUNDS; round < ROUNDS; round++) {
    // Every other round runs backwards, so that no proxy always follows the same neighbour.
    for (const [name, proxy] of round % 2 === 0 ? proxies : [...proxies].reverse()) {
      const turn = await takeTurn(proxy, TURN_SECONDS);
      if (round >= 0) turns.get(name)?.push(turn);
    }
  }
  return turns;
}

export async function run(): Promise<void> {
  const names = chooseProxies(process.env.PROXIES);
  const folder = tempFolder();
  const origin = await startOrigin(folder);
  const proxies = new Map<ProxyName, Server>();
  try {
    for (const name of names) proxies.set(name, await CONTENDERS[name].start(folder, origin.url));
    await Promise.all([...proxies].filter(([name]) => CONTENDERS[name].isJvm).map(([, jvm]) => warmUp(jvm)));
    report(await takeTurns(proxies));

    if (proxies.has('tarmac')) printTarget('MB added by a 1 GB upload', await uploadGrowthMb(folder), { atMost: 64 });
    const sampled = proxies.get('sampled');
    if (!sampled) return;
    console.log(
      `\nThe sampling gateway delivered ${(await spansPerRequest(sampled)).toFixed(2)} of its 2 spans per request.`,
    );
  } finally {
    await Promise.all([origin, ...proxies.values()].map((server) => server.stop()));
    folder.remove();
  }
}
