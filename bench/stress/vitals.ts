import { readdirSync, readFileSync, readlinkSync, rmSync } from 'node:fs';
import { join } from 'node:path';
import { pathToFileURL } from 'node:url';
import type { ProcessStatus } from '#libs/sandbox';
import { eventually, ROOT, tempFolder, withDescendants } from '#libs/testing';
import { pssMb } from '../measure/process-usage.js';
import { sum } from '../measure/report.js';
import { REDIS } from './rig.js';

export interface Vitals {
  readonly pssMb: number;
  /** Without V8's young generation, which grows and shrinks by up to 32 MB with the pace of work, and holds nothing. */
  readonly lastingPssMb: number;
  readonly sockets: number;
  /** The heap and the buffers after a full collection. Like `timers`, only of a Node process. */
  readonly heapMb?: number;
  readonly timers?: number;
}

type ProbeReport = Pick<Vitals, 'heapMb' | 'timers'> & { readonly youngMb?: number };

/** For a descriptor that is closed, or a process that ends, while it is being read. */
function orZero(read: () => number): number {
  try {
    return read();
  } catch {
    return 0;
  }
}

function socketsOf(pid: number): number {
  const isSocket = (fd: string): number => Number(readlinkSync(`/proc/${pid}/fd/${fd}`).startsWith('socket:'));
  return sum(readdirSync(`/proc/${pid}/fd`).map((fd) => orZero(() => isSocket(fd))));
}

/** Reads the vitals of the processes of a sandbox that was started inside `probing`. */
export class VitalsReader {
  private readonly folder = tempFolder();

  async probing<T>(start: () => Promise<T>): Promise<T> {
    const { NODE_OPTIONS = '' } = process.env;
    const probe = pathToFileURL(join(ROOT, 'dist/bench/stress/vitals-probe.js')).href;
    Object.assign(process.env, { TARMAC_VITALS: this.folder.path, NODE_OPTIONS: `${NODE_OPTIONS} --import=${probe}` });
    return start().finally(() => Object.assign(process.env, { NODE_OPTIONS }));
  }

  async read({ app, pid }: Pick<ProcessStatus, 'app' | 'pid'>): Promise<Vitals> {
    if (pid === null) throw new Error(`${app} is not running`);
    const { youngMb = 0, ...inside }: ProbeReport = app === 'postgres' || app === REDIS ? {} : await this.askProbe(pid);
    const pids = app === 'postgres' ? withDescendants(pid) : [pid];
    const total = (read: (pid: number) => number): number => sum(pids.map((each) => orZero(() => read(each))));
    const pss = total(pssMb);
    return { ...inside, pssMb: pss, lastingPssMb: pss - youngMb, sockets: total(socketsOf) };
  }

  remove(): void {
    this.folder.remove();
  }

  private askProbe(pid: number): Promise<ProbeReport> {
    const file = join(this.folder.path, String(pid));
    rmSync(file, { force: true });
    process.kill(pid, 'SIGUSR2');
    return eventually(() => JSON.parse(readFileSync(file, 'utf8')) as ProbeReport);
  }
}
