// Start time and memory of the config server, registry and gateway beside Spring's, each started as its users would:
// `tarmac run <app>` and `java -jar`.
import { join } from 'node:path';
import { setTimeout as delay } from 'node:timers/promises';
import { freePort, ROOT, serve, STANDALONE, startProcess, tempFolder } from '#libs/testing';
import { ANSWER, type Role, rolesWith } from './jvm/roles.js';
import { asArguments, jarOf } from './measure/java.js';
import { cpuMs, pssMb, rssMb } from './measure/process-usage.js';
import { median, printTable, printTarget } from './measure/report.js';

const ROUNDS = 3;
const POLL_MS = 20;
const START_LIMIT_MS = 180_000;
const IDLE_MS = 3500;

type Side = 'Tarmac' | 'Spring';

interface Start {
  readonly role: Role;
  readonly side: Side;
  readonly wallMs: number;
  readonly cpuMs: number;
  readonly rssMb: number;
  readonly pssMb: number;
}

function commandOf(role: Role, side: Side, port: number): [command: string, args: string[]] {
  const url = `http://127.0.0.1:${port}`;
  const listen = { 'server.address': '127.0.0.1', 'server.port': port };
  if (side === 'Spring')
    return ['java', ['-jar', jarOf(role.program), ...asArguments({ ...listen, ...role.spring(url) })]];
  const settings = { ...STANDALONE, ...listen, ...role.tarmac(url) };
  return [process.execPath, [join(ROOT, 'bin/tarmac.mjs'), 'run', role.app, ...asArguments(settings)]];
}

async function measureStart(role: Role, side: Side): Promise<Start> {
  const port = await freePort();
  const beganMs = performance.now();
  const server = startProcess(...commandOf(role, side, port));
  let hasEnded = false;
  void server.exited.then(() => (hasEnded = true));
  try {
    for (;;) {
      try {
        await role.ask(`http://127.0.0.1:${port}`);
        break;
      } catch (cause) {
        if (hasEnded || performance.now() - beganMs > START_LIMIT_MS)
          throw new Error(`${role.title} of ${side} did not start:\n${server.output()}`, { cause });
      }
      await delay(POLL_MS);
    }
    const time = { wallMs: performance.now() - beganMs, cpuMs: cpuMs(server.pid) };
    await delay(IDLE_MS);
    return { role, side, ...time, rssMb: rssMb(server.pid), pssMb: pssMb(server.pid) };
  } finally {
    await server.stop('SIGKILL');
  }
}

function report(roles: readonly Role[], starts: readonly Start[]): void {
  type Figure = Exclude<keyof Start, 'role' | 'side'>;
  const figure = (role: Role, side: Side, name: Figure): number =>
    median(starts.filter((start) => start.role === role && start.side === side).map((start) => start[name]));
  const ratio = (role: Role, name: Figure): number => figure(role, 'Tarmac', name) / figure(role, 'Spring', name);
  printTable(
    roles.flatMap((role) =>
      (['Spring', 'Tarmac'] as const).map((side) => ({
        Server: `${role.title}, ${side}`,
        'First answer, ms': figure(role, side, 'wallMs'),
        'CPU until then, ms': figure(role, side, 'cpuMs'),
        'PSS, MB': figure(role, side, 'pssMb'),
        'RSS, MB': figure(role, side, 'rssMb'),
      })),
    ),
  );
  for (const role of roles) {
    printTarget(`${role.title}, start time over Spring's`, ratio(role, 'wallMs'), { atMost: 0.2 });
    // PSS charges an app only its share of Node's binary, which this process uses too. RSS charges it all.
    printTarget(`${role.title}, PSS over Spring's`, ratio(role, 'pssMb'), { atMost: 0.333 });
    printTarget(`${role.title}, RSS over Spring's`, ratio(role, 'rssMb'), { atMost: 0.333 });
  }
}

export async function run(): Promise<void> {
  const folder = tempFolder();
  const origin = await serve((_request, response) => void response.end(ANSWER));
  try {
    const roles = rolesWith(folder, origin.url);
    const starts: Start[] = [];
    for (let round = 0; round < ROUNDS; round++) {
      for (const role of roles) starts.push(await measureStart(role, 'Tarmac'), await measureStart(role, 'Spring'));
    }
    report(roles, starts);
  } finally {
    await origin.close();
    folder.remove();
  }
}
