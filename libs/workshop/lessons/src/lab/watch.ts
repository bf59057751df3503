import { z } from 'zod';
import { counted, sleep } from '#libs/core';
import { findAmong, NEST_APPS } from '#libs/sandbox';
import type { Lab } from './lab.js';
import type { Instance } from './sandbox.js';

const PAUSE_MS = 200;

const gauge = z.object({ measurements: z.tuple([z.object({ value: z.number() })]) });
const health = z.object({ status: z.string() });

interface Look {
  readonly status: string;
  /** 0 if the app has no pool. */
  readonly size: number;
  readonly used: number;
  readonly waiting: number;
}

/** The pool is read first, as the health check's own query takes a place in it. */
async function lookAt(lab: Lab, instance: Instance): Promise<Look> {
  const ask = async (path: string): Promise<unknown> => (await lab.ask(instance, `actuator/${path}`)).json;
  const read = async (name: string): Promise<number> =>
    gauge.safeParse(await ask(`metrics/hikaricp.connections.${name}`)).data?.measurements[0].value ?? 0;
  const [size, used, waiting] = await Promise.all([read('max'), read('active'), read('pending')]);
  return { size, used, waiting, status: health.safeParse(await ask('health')).data?.status ?? 'nothing' };
}

function looksText(looks: readonly Look[]): string {
  const statuses = [...new Set(looks.map(({ status }) => status))];
  const said = `health said ${statuses.join(' and ')}${statuses.length === 1 ? ' each time' : ''}`;
  const { size, used, waiting } = looks.reduce((a, b) => (b.used + b.waiting > a.used + a.waiting ? b : a));
  return size ? `${said}; at worst ${used} of ${counted(size, 'connection')} in use, and ${waiting} waiting` : said;
}

/** Looks at the health and the database pool of each instance of an app, again and again while `work` runs. */
export async function watching<T>(lab: Lab, app: string, work: () => Promise<T>): Promise<[T, string[]]> {
  const instances = await lab.instances(findAmong(NEST_APPS, app).name);
  let isOver = false;
  const watch = async (instance: Instance): Promise<string> => {
    const looks: Look[] = [];
    do {
      await sleep(lab.clock, PAUSE_MS);
      looks.push(await lookAt(lab, instance));
    } while (!isOver);
    return `  ${instance.app} at ${instance.address}: ${looksText(looks)}`;
  };
  const [result, ...lines] = await Promise.all([work().finally(() => (isOver = true)), ...instances.map(watch)]);
  return [result, ['Meanwhile:', ...lines]];
}
