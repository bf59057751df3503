import { startProcess } from '#libs/testing';
import { compilerCpuMs, cpuMs } from '../measure/process-usage.js';
import { LOAD_CORE, PATH, type Server } from './contenders.js';

export interface Turn {
  readonly perSecond: number;
  readonly cpuMicros: number;
  readonly p99Ms: number;
  /** The part of a JVM's time that went into compiling. Near zero once it is warm. */
  readonly compiling: number;
}

const MS_PER_UNIT: Readonly<Record<string, number>> = { us: 0.001, ms: 1, s: 1000 };

/** Loads a proxy. A turn in which any request failed is no measurement. */
export async function takeTurn(proxy: Server, seconds: number, connections: number = 64): Promise<Turn> {
  const cpuBeforeMs = cpuMs(proxy.pid);
  const compilerBeforeMs = compilerCpuMs(proxy.pid);
  const wrk = startProcess('taskset', [
    '-c',
    LOAD_CORE,
    'wrk',
    '-t1',
    `-c${connections}`,
    `-d${seconds}s`,
    '--timeout',
    '10s',
    '--latency',
    proxy.url + PATH,
  ]);
  const code = await wrk.exited;
  const output = wrk.output();
  if (code !== 0 || /Non-2xx|Socket errors/.test(output))
    throw new Error(`wrk saw failures:\n${output}${proxy.output()}`);
  const [, p99 = '', unit = ''] = /99%\s+([\d.]+)(\w+)/.exec(output) ?? [];
  const usedMs = cpuMs(proxy.pid) - cpuBeforeMs;
  return {
    perSecond: Number(/Requests\/sec:\s+([\d.]+)/.exec(output)?.[1]),
    cpuMicros: (usedMs * 1000) / Number(/(\d+) requests in/.exec(output)?.[1]),
    p99Ms: Number(p99) * (MS_PER_UNIT[unit] ?? NaN),
    compiling: (compilerCpuMs(proxy.pid) - compilerBeforeMs) / usedMs,
  };
}
