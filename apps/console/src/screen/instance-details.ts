import { Injectable } from '@nestjs/common';
import { z } from 'zod';
import type { InstanceDetails, Section, SettingRow } from '#libs/console-api';
import { Clock, messageOf } from '#libs/core';
import { Backoff } from '../control/backoff.js';
import { healthSchema, type OwnInstance } from './instance-watch.js';
import { isRefusal, readJson } from './read-json.js';

const property = z.object({ value: z.unknown(), origin: z.string().optional() });
const environment = z.object({
  propertySources: z.array(z.object({ name: z.string(), properties: z.record(z.string(), property) })),
});
const records = z.record(z.string(), z.record(z.string(), z.unknown()));

/** `ReadTimeout`, `read-timeout` and `READ_TIMEOUT` are one name, and the environment writes dots as underscores. */
const relaxed = (key: string): string => key.toLowerCase().replace(/[-_.]/g, '');

/** Each key once, with the value that is in force and those that it hides. The instance has masked the secrets. */
export function settingRows({ propertySources }: z.infer<typeof environment>): SettingRow[] {
  const rows = new Map<string, SettingRow>();
  for (const { name: source, properties } of propertySources) {
    for (const [key, { value: given, origin }] of Object.entries(properties)) {
      const value = typeof given === 'string' ? given : (JSON.stringify(given) ?? '');
      const winner = rows.get(relaxed(key));
      const row = winner
        ? { ...winner, overrides: [...winner.overrides, { value, source }] }
        : { key, value, source, origin, overrides: [] };
      rows.set(relaxed(key), row);
    }
  }
  const isFromEnvironment = ({ source }: SettingRow): number => Number(/environment/i.test(source));
  return [...rows.values()].sort((a, b) => isFromEnvironment(a) - isFromEnvironment(b) || a.key.localeCompare(b.key));
}

/** How many endpoints that instances lack are remembered. */
const MOST_LACKS = 1000;

/** Reads what the Instances view shows. The view asks every two seconds, but not for what an instance does not have. */
@Injectable()
export class DetailsReader {
  private readonly lacks = new Map<string, { readonly backoff: Backoff; readonly problem: string }>();

  constructor(private readonly clock: Clock) {}

  async read(instance: OwnInstance): Promise<InstanceDetails> {
    const [health, settings, routes, limiters, pools] = await Promise.all([
      this.part(instance, 'health', healthSchema, ({ status, components = {} }) => [
        { name: 'overall', status },
        ...Object.entries(components).map(([name, check]) => ({ name, ...check })),
      ]),
      this.part(instance, 'env', environment, settingRows),
      this.part(instance, 'routes/details', records, (reply) => reply),
      this.part(instance, 'ratelimits', records, (reply) => reply),
      this.part(instance, 'pools', records, (reply) => reply),
    ]);
    return { health, settings, routes, limiters, pools };
  }

  private async part<T, Shown>(
    { service, actuatorUrl, registeredAtEpochMs }: OwnInstance,
    path: string,
    schema: z.ZodType<T>,
    show: (reply: T) => Shown,
  ): Promise<Section<Shown>> {
    const url = `${actuatorUrl}/${path}`;
    const key = `${service} ${url}`;
    const known = this.lacks.get(key);
    const backoff = known?.backoff ?? new Backoff(this.clock);
    backoff.follow(registeredAtEpochMs);
    if (known && !backoff.isDue) return { problem: known.problem };
    this.lacks.delete(key);
    const lack = (problem: string): Section<Shown> => {
      backoff.refused();
      if (this.lacks.size >= MOST_LACKS) this.lacks.clear();
      this.lacks.set(key, { backoff, problem });
      return { problem };
    };
    try {
      const reply = await readJson(url, schema, { timeoutMs: 5000, alsoRead: 503 });
      return reply === undefined ? lack(`This app has no ${path} endpoint.`) : { value: show(reply) };
    } catch (error) {
      const problem = `No answer: ${messageOf(error)}`;
      return isRefusal(error) ? lack(problem) : { problem };
    }
  }
}
