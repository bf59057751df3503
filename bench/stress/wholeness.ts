// What "healed" means beyond good pages: every link between two processes works again. Each look throws until it does.
import { setTimeout as delay } from 'node:timers/promises';
import { Redis } from 'ioredis';
import { NEST_APPS, CONNECTION_SERVICE, COST_SERVICE, FRONTEND, GATEWAY, type ProcessStatus } from '#libs/sandbox';
import { EurekaApi, eventually } from '#libs/testing';
import { getJson, labelOf, type Rig } from './rig.js';
import { PAGE } from './traffic.js';

const isNestApp = ({ app }: ProcessStatus): boolean => NEST_APPS.some(({ name }) => name === app);
const actuatorOf = ({ port }: ProcessStatus): string => `http://127.0.0.1:${port}/actuator`;

function insist(holds: boolean, complaint: string): void {
  if (!holds) throw new Error(complaint);
}

async function allRun(rig: Rig): Promise<ProcessStatus[]> {
  const rows = await rig.processes();
  for (const row of rows) insist(row.state === 'running', `${labelOf(row)} is ${row.state}`);
  return rows;
}

async function allAreListed({ sandbox }: Rig, rows: readonly ProcessStatus[]): Promise<void> {
  const registry = new EurekaApi(sandbox.url('registry'));
  for (const { name, service } of NEST_APPS.filter(({ discovered }) => discovered)) {
    const listed = Object.values(await registry.statuses(service)).filter((status) => status === 'UP').length;
    insist(listed === rows.filter(({ app }) => app === name).length, `the registry lists ${listed} of ${name}`);
  }
}

async function costInstancesAreUsed(caller: ProcessStatus, rows: readonly ProcessStatus[]): Promise<void> {
  const pools = await getJson<Record<string, { hosts: { state: string }[] }>>(`${actuatorOf(caller)}/pools`);
  const used = pools[COST_SERVICE.service]?.hosts.filter(({ state }) => state === 'UP').length;
  const running = rows.filter(({ app }) => app === COST_SERVICE.name).length;
  insist(used === running, `${caller.app} uses ${used} of ${running} cost instances`);
}

async function hasSetting(row: ProcessStatus, mark: string): Promise<void> {
  const { drill } = await getJson<{ drill?: string }>(`${actuatorOf(row)}/info`);
  insist(drill === mark, `a changed setting has not reached ${labelOf(row)}`);
}

/** Spans are sent in batches, so this looks for any page since the first of its own. */
function spansArrive({ sandbox }: Rig): () => Promise<void> {
  const traceIds: string[] = [];
  const wanted = [GATEWAY, FRONTEND, CONNECTION_SERVICE, COST_SERVICE].map(({ service }) => service);
  return async () => {
    traceIds.push((await getJson<{ traceId: string }>(sandbox.url('gateway') + PAGE)).traceId);
    for (const id of traceIds.slice(-20)) {
      type Spans = { localEndpoint?: { serviceName?: string } }[];
      const spans = await getJson<Spans>(`${sandbox.url('trace-store')}/api/v2/trace/${id}`).catch((): Spans => []);
      if (wanted.every((name) => spans.some(({ localEndpoint }) => localEndpoint?.serviceName === name))) return;
    }
    throw new Error('the trace store has no whole trace of a new page');
  };
}

async function withRedis<T>({ redisPort }: Rig, use: (redis: Redis) => Promise<T>): Promise<T> {
  const redis = new Redis({ host: '127.0.0.1', port: redisPort, retryStrategy: null, commandTimeout: 20_000 });
  return use(redis.on('error', () => {})).finally(() => redis.disconnect());
}

async function redisIsWritten(rig: Rig): Promise<void> {
  const keys = await withRedis(rig, (redis) => redis.keys('*'));
  const fares = keys.filter((key) => key.startsWith('tarmac:fares:'));
  insist(fares.length > 0, 'the frontend does not write to Redis');
  insist(keys.length > fares.length, 'the gateway does not count in Redis');
}

/** `eventually`, with pauses so long that the looking is no load of its own. */
export const gently = <T>(look: () => Promise<T>, limitMs: number): Promise<T> =>
  eventually(() => look().catch((error: Error) => delay(300).then(() => Promise.reject(error))), limitMs);

/** Waits until the sandbox is whole. Past the limit it throws, and says what is not. */
export async function untilWhole(rig: Rig, limitMs: number): Promise<void> {
  const deadlineMs = Date.now() + limitMs;
  const until = <T>(look: () => Promise<T>): Promise<T> => gently(look, deadlineMs - Date.now());
  const rows = await until(() => allRun(rig));
  const mark = `at ${Date.now()}`;
  rig.configure({ 'info.drill': mark });
  await withRedis(rig, (redis) => redis.flushall());

  for (const row of rows.filter(isNestApp)) await until(() => getJson(`${actuatorOf(row)}/health`));
  await until(() => allAreListed(rig, rows));
  for (const caller of rows.filter(({ app }) => app === GATEWAY.name || app === FRONTEND.name)) {
    await until(() => costInstancesAreUsed(caller, rows));
  }
  await until(spansArrive(rig));
  await until(() => redisIsWritten(rig));
  for (const row of rows.filter(isNestApp)) await until(() => hasSetting(row, mark));
}
