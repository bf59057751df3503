import { fileURLToPath } from 'node:url';
import { type AppProcess, EurekaApi, startProcess } from '#libs/testing';
import { cpuMs } from '../measure/process-usage.js';

const APPS = 100;
const REGISTERING_AT_ONCE = 8;
const SCRIPT = fileURLToPath(new URL('heartbeats.lua', import.meta.url));

/** The made-up instances that one server holds. */
export class Fleet {
  private size = 0;

  constructor(readonly server: AppProcess) {}

  async growTo(size: number): Promise<void> {
    const api = new EurekaApi(this.server.url);
    const work = async (): Promise<void> => {
      while (this.size < size) {
        const index = this.size++;
        await api.register(`APP-${index % APPS}`, `host-${index}:app:7100`);
      }
    };
    await Promise.all(Array.from({ length: REGISTERING_AT_ONCE }, work));
  }

  /** Sends heartbeats as fast as they are answered. A turn in which any failed is no measurement. */
  async beat(seconds: number, from: 'client' | 'peer' = 'client'): Promise<{ perSecond: number; cpuMicros: number }> {
    const { pid, url } = this.server;
    const cpuBeforeMs = cpuMs(pid);
    const load = ['-t1', '-c32', `-d${seconds}s`, '--timeout', '10s', '-s', SCRIPT];
    const wrk = startProcess('wrk', [...load, url, '--', String(this.size), String(APPS), from]);
    const failed = (await wrk.exited) !== 0 || /Non-2xx|Socket errors/.test(wrk.output());
    if (failed) throw new Error(`wrk saw failures:\n${wrk.output()}`);
    const count = Number(/(\d+) requests in/.exec(wrk.output())?.[1]);
    return { perSecond: count / seconds, cpuMicros: ((cpuMs(pid) - cpuBeforeMs) * 1000) / count };
  }
}
