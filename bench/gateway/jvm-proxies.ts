import { execFileSync } from 'node:child_process';
import type { TempFolder } from '#libs/testing';
import { asArguments, jarOf, type Settings } from '../measure/java.js';
import { BOTH_CORES, PROXY_CORE, type Server, startOn } from './contenders.js';
import { takeTurn } from './wrk.js';

/** Sized for one core, with a heap so roomy that the collector seldom runs. */
const ONE_CORE = [
  '-XX:ActiveProcessorCount=1',
  '-XX:+UseSerialGC',
  '-Xms512m',
  '-Xmx512m',
  '-Dreactor.netty.ioWorkerCount=1',
  '-Dio.netty.leakDetection.level=disabled',
];

const WARM_UP_LIMIT_MS = 130_000;
const WARM_UP_TURN_SECONDS = 5;
/** With a thread for each of 64 connections, Zuul would leave its compiler almost no time. */
const WARM_UP_CONNECTIONS = 4;
/** A JVM counts as warm when compiling takes less than this part of its time. */
export const WARM = 0.03;

/** It has both cores until it is warm. */
export function startJvmProxy(folder: TempFolder, program: string, route: Settings): Promise<Server> {
  const jar = jarOf(program);
  return startOn(BOTH_CORES, (port) => {
    const file = folder.write(`${port}.properties`, '');
    const settings = { ...route, 'server.address': '127.0.0.1', 'server.port': port, 'spring.config.location': file };
    return ['java', ...ONE_CORE, '-jar', jar, ...asArguments(settings)];
  });
}

/** Loads a JVM until its compilers have run out of work, and then confines it to the proxies' core. */
export async function warmUp(jvm: Server): Promise<void> {
  const deadlineMs = performance.now() + WARM_UP_LIMIT_MS;
  for (let quietTurns = 0; quietTurns < 2 && performance.now() < deadlineMs;) {
    const { compiling } = await takeTurn(jvm, WARM_UP_TURN_SECONDS, WARM_UP_CONNECTIONS);
    quietTurns = compiling < WARM ? quietTurns + 1 : 0;
  }
  execFileSync('taskset', ['--all-tasks', '--cpu-list', '--pid', PROXY_CORE, String(jvm.pid)]);
}
