import { z } from 'zod';
import { HttpError } from '../http/replies.js';
import { LEVELS, levelSchema } from '../logging/log-levels.js';
import type { Logs } from '../logging/logs.js';
import type { Endpoint, EndpointCall } from './endpoint.js';

const MOST_LOGGERS = 1000;
const change = z.object({ configuredLevel: levelSchema.nullish() }).optional();

export function loggersEndpoints({ levels, names }: Logs): Endpoint[] {
  const describe = (name: string): object => ({
    configuredLevel: levels.configured(name),
    effectiveLevel: levels.effective(name),
  });

  function all(): object {
    const known = new Set([...names, ...levels.configuredNames].filter((name) => name !== 'root').sort());
    return { levels: LEVELS, loggers: Object.fromEntries(['ROOT', ...known].map((name) => [name, describe(name)])) };
  }

  function nameIn({ segments: [name = ''] }: EndpointCall): string {
    if (name.length > 200) throw new HttpError(400, 'A logger name has at most 200 characters');
    return name;
  }

  function set(call: EndpointCall): void {
    const parsed = change.safeParse(call.body);
    if (!parsed.success) throw new HttpError(400, `configuredLevel must be null or one of ${LEVELS.join(', ')}`);
    const known = levels.configuredNames;
    if (known.length >= MOST_LOGGERS && !known.includes(nameIn(call).toLowerCase())) {
      throw new HttpError(400, `At most ${MOST_LOGGERS} loggers can have a level of their own`);
    }
    levels.set(nameIn(call), parsed.data?.configuredLevel ?? null);
  }

  return [
    { id: 'loggers', method: 'GET', handle: all },
    { id: 'loggers', method: 'GET', path: '/:name', handle: (call) => describe(nameIn(call)) },
    { id: 'loggers', method: 'POST', path: '/:name', handle: set },
  ];
}
