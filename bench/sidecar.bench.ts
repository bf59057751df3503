// What a request costs the sidecar, on its way to the program and on its way from it, beside what it costs the gateway.
// Then its memory. `ROUNDS=4` makes the run shorter, and `ONLY=cpu` or `ONLY=memory` runs one half.
import { tempFolder } from '#libs/testing';
import { type Server, startGateway, startOrigin } from './gateway/contenders.js';
import { takeTurn, type Turn } from './gateway/wrk.js';
import { median, printTable, printTarget } from './measure/report.js';
import { measureMemory } from './sidecar/memory.js';
import { startSidecar } from './sidecar/start-sidecar.js';

const ROUNDS = Number(process.env.ROUNDS) || 16;
const WARM_UP_ROUNDS = 6;
const TURN_SECONDS = 1;

async function compare(origin: Server, gateway: Server, sampled: boolean): Promise<void> {
  // One process serves both ways, as it does for a program, so its compiled code must suit both.
  const sidecar = await startSidecar(origin.url, sampled);
  const ways = new Map([
    ['gateway', gateway],
    ['sidecar, to the program', sidecar],
    ['sidecar, from the program', { ...sidecar, url: sidecar.servicesUrl }],
  ]);
  const turns = new Map([...ways.keys()].map((name) => [name, [] as Turn[]]));
  try {
    for (let round = -WARM_UP_ROUNDS; round < ROUNDS; round++) {
      for (const [name, proxy] of round % 2 === 0 ? ways : [...ways].reverse()) {
        const turn = await takeTurn(proxy, TURN_SECONDS);
        if (round >= 0) turns.get(name)?.push(turn);
      }
    }
  } finally {
    await sidecar.stop();
  }

  const ofGateway = turns.get('gateway') ?? [];
  const tracing = sampled ? 'every trace sampled' : 'traces unsampled';
  const rows = [...turns].map(([name, own]) => ({
    Proxy: `${name}, ${tracing}`,
    'Requests/s': median(own.map(({ perSecond }) => perSecond)),
    'CPU µs/request': median(own.map(({ cpuMicros }) => cpuMicros)),
    // Each round is compared within itself, so that a slow minute on the machine hits both sides.
    "Of the gateway's": median(own.map(({ cpuMicros }, round) => cpuMicros / (ofGateway[round]?.cpuMicros ?? NaN))),
  }));
  printTable(rows);
  for (const row of rows.slice(1)) {
    printTarget(`${row.Proxy}, CPU per request against the gateway`, row["Of the gateway's"], { atMost: 1 });
  }
  console.log();
}

export async function run(): Promise<void> {
  const folder = tempFolder();
  const origin = await startOrigin(folder);
  try {
    for (const sampled of process.env.ONLY === 'memory' ? [] : [false, true]) {
      const gateway = await startGateway(folder, origin.url, sampled);
      await compare(origin, gateway, sampled).finally(() => gateway.stop());
    }
    if (process.env.ONLY !== 'cpu') await measureMemory(origin.url);
  } finally {
    await origin.stop();
    folder.remove();
  }
}
