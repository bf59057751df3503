// What an idle link adds to a round trip, beside Toxiproxy with no toxics. Each runs in a process of its own.
import { once } from 'node:events';
import { connect, type Socket } from 'node:net';
import { fileURLToPath } from 'node:url';
import { freePort, startProcess, type TestProcess, untilStarted } from '#libs/testing';
import { startToxiproxy, VERSION } from './links/toxiproxy.js';
import { median, printTable, printTarget } from './measure/report.js';

/** A query, and a page of rows. */
const SIZES = [128, 16 * 1024];
const WARM_UP_TRIPS = 10_000;
/** Many short turns, so that a noisy moment falls on all three alike. */
const ROUNDS = 100;
const TRIPS = 200;

async function startScript(name: string, ...ports: number[]): Promise<TestProcess> {
  const file = fileURLToPath(new URL(`links/${name}.js`, import.meta.url));
  const started = startProcess(process.execPath, [file, ...ports.map(String)]);
  await untilStarted(name, started, /listening/, 60_000);
  return started;
}

/** The microseconds that each of so many round trips took, one after the other. */
function roundTrips(socket: Socket, message: Buffer, count: number): Promise<number[]> {
  return new Promise((resolve, reject) => {
    const times: number[] = [];
    let missing = 0;
    let startMs = 0;
    function send(): void {
      missing = message.length;
      startMs = performance.now();
      socket.write(message);
    }
    function receive(bytes: Buffer): void {
      if ((missing -= bytes.length) > 0) return;
      if (times.push((performance.now() - startMs) * 1000) < count) return send();
      socket.off('data', receive).off('close', fail);
      resolve(times);
    }
    const fail = (): void => reject(new Error('A connection closed'));
    socket.on('data', receive).on('close', fail);
    send();
  });
}

async function compare(ports: Readonly<Record<string, number>>, size: number): Promise<void> {
  const message = Buffer.alloc(size, 'x');
  const ways = Object.entries(ports).map(([name, port]) => {
    const socket = connect({ host: '127.0.0.1', port, noDelay: true });
    return { name, socket, times: [] as number[] };
  });
  await Promise.all(ways.map(({ socket }) => once(socket, 'connect')));
  for (const { socket } of ways) await roundTrips(socket, message, WARM_UP_TRIPS);
  for (let round = 0; round < ROUNDS; round++) {
    const turns = [...ways.slice(round % ways.length), ...ways.slice(0, round % ways.length)];
    for (const { socket, times } of turns) times.push(...(await roundTrips(socket, message, TRIPS)));
  }
  for (const { socket } of ways) socket.destroy();

  const [direct = NaN, link = NaN, peer = NaN] = ways.map(({ times }) => median(times));
  printTable(
    ways.map(({ name, times }) => ({
      [`${size} bytes`]: name,
      'median, µs': median(times),
      'added, µs': median(times) - direct,
      'p99, µs': times.toSorted((a, b) => a - b)[Math.floor(times.length * 0.99)] ?? NaN,
    })),
  );
  printTarget(`latency added to ${size} bytes, link / Toxiproxy`, (link - direct) / (peer - direct), { atMost: 1 });
  console.log();
}

export async function run(): Promise<void> {
  const [echo, link, peer] = [await freePort(), await freePort(), await freePort()];
  const started: TestProcess[] = [];
  try {
    started.push(await startScript('echo', echo));
    started.push(await startScript('relay', link, echo));
    started.push(await startToxiproxy(peer, echo));
    for (const size of SIZES) await compare({ direct: echo, 'idle link': link, [`Toxiproxy ${VERSION}`]: peer }, size);
  } finally {
    await Promise.all(started.map((each) => each.stop()));
  }
}
