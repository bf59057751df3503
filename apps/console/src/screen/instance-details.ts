import { z } from 'zod';
import type { InstanceDetails, Section, SettingRow } from '#libs/console-api';
import { messageOf } from '#libs/core';
import { healthSchema } from './instance-watch.js';
import { readJson } from './read-json.js';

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

export async function instanceDetails(actuatorUrl: string): Promise<InstanceDetails> {
  async function part<T, Shown>(
    path: string,
    schema: z.ZodType<T>,
    show: (reply: T) => Shown,
  ): Promise<Section<Shown>> {
    try {
      const reply = await readJson(`${actuatorUrl}/${path}`, schema, { timeoutMs: 5000, alsoRead: 503 });
      return reply === undefined ? { problem: `This app has no ${path} endpoint.` } : { value: show(reply) };
    } catch (error) {
      return { problem: `No answer: ${messageOf(error)}` };
    }
  }
  const [health, settings, routes, limiters, pools] = await Promise.all([
    part('health', healthSchema, ({ status, components = {} }) => [
      { name: 'overall', status },
      ...Object.entries(components).map(([name, check]) => ({ name, ...check })),
    ]),
    part('env', environment, settingRows),
    part('routes/details', records, (reply) => reply),
    part('ratelimits', records, (reply) => reply),
    part('pools', records, (reply) => reply),
  ]);
  return { health, settings, routes, limiters, pools };
}
