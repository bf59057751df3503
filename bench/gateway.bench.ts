import { httpRequest } from '#libs/core';
import { tempFolder } from '#libs/testing';
import { type Server, startFastifyProxy, startGateway, startNginxProxy, startOrigin } from './gateway/contenders.js';
import { uploadGrowthMb } from './gateway/upload.js';
import { takeTurn, type Turn } from './gateway/wrk.js';
import { median, printTable, printTarget } from './measure/report.js';

const ROUNDS = 7;
/** Several, since 64 clients leaving at the end of a turn is a case that V8 must have seen too. */
const WARM_UP_ROUNDS = 4;
const TURN_SECONDS = 3;

const PEER = '@fastify/http-proxy';
const UNSAMPLED = 'Tarmac, traces unsampled';
const SAMPLED = 'Tarmac, every trace sampled';
const MANY_ROUTES = 'Tarmac, 1,000 routes';

/** A gateway that dropped its spans would look faster than it is, so the count is shown beside the result. */
async function spansPerRequest({ url }: Server): Promise<number> {
  const read = async <T>(path: string): Promise<T> =>
    JSON.parse((await httpRequest(`${url}/actuator/${path}`, { timeoutMs: 5000 })).body.toString()) as T;
  const { details } = await read<{ details: { sentSpans: number } }>('health/zipkin');
  const { measurements } = await read<{ measurements: { value: number }[] }>('metrics/http.server.requests');
  return details.sentSpans / (measurements[0]?.value ?? NaN);
}

function report(turns: ReadonlyMap<string, readonly Turn[]>): void {
  // Each round is compared within itself, so that a slow minute on the machine hits both sides of a ratio.
  const ratio = (name: string, to: string): number =>
    median(
      (turns.get(name) ?? []).map(({ perSecond }, round) => perSecond / (turns.get(to)?.[round]?.perSecond ?? NaN)),
    );
  printTable(
    [...turns].map(([name, own]) => ({
      Proxy: name,
      'Requests/s': median(own.map(({ perSecond }) => perSecond)),
      'CPU µs/request': median(own.map(({ cpuMicros }) => cpuMicros)),
      'p99 ms': median(own.map(({ p99Ms }) => p99Ms)),
      [`Against ${PEER}`]: ratio(name, PEER),
    })),
  );
  printTarget(`unsampled, against ${PEER}`, ratio(UNSAMPLED, PEER), { atLeast: 1.2 });
  printTarget(`sampled, against ${PEER}`, ratio(SAMPLED, PEER), { atLeast: 0.8 });
  printTarget('1,000 routes, against one', ratio(MANY_ROUTES, UNSAMPLED), { atLeast: 0.9 });
}

export async function run(): Promise<void> {
  const folder = tempFolder();
  const origin = await startOrigin(folder);
  const proxies = new Map<string, Server>();
  try {
    proxies.set('nginx', await startNginxProxy(folder, origin.url));
    proxies.set(PEER, await startFastifyProxy(origin.url));
    proxies.set(UNSAMPLED, await startGateway(folder, origin.url, false));
    proxies.set(MANY_ROUTES, await startGateway(folder, origin.url, false, 1000));
    const sampled = await startGateway(folder, origin.url, true);
    proxies.set(SAMPLED, sampled);

    const turns = new Map([...proxies.keys()].map((name) => [name, [] as Turn[]]));
    for (let round = -WARM_UP_ROUNDS; round < ROUNDS; round++) {
      for (const [name, proxy] of proxies) {
        const turn = await takeTurn(proxy, TURN_SECONDS);
        if (round >= 0) turns.get(name)?.push(turn);
      }
    }
    report(turns);
    printTarget('MB added by a 1 GB upload', await uploadGrowthMb(folder), { atMost: 64 });
    console.log(
      `\nThe sampling gateway delivered ${(await spansPerRequest(sampled)).toFixed(2)} of its 2 spans per request.`,
    );
  } finally {
    await Promise.all([origin, ...proxies.values()].map((server) => server.stop()));
    folder.remove();
  }
}
