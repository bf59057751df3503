import { z } from 'zod';
import { defineSettings } from '#libs/config';

const permits = z.int().min(1);

export const commandSettings = defineSettings(
  'zuul',
  z.object({
    failureStatuses: z
      .array(z.int().min(400).max(599))
      .describe('Statuses that are relayed, and count against the circuit too'),
    ribbonIsolationStrategy: z
      .enum(['SEMAPHORE', 'THREAD'])
      .default('SEMAPHORE')
      .describe("The kind of each service's bulkhead"),
    semaphore: z.object({
      maxSemaphores: permits.default(100).describe('Calls that may wait for one service at once'),
    }),
    eureka: z.record(
      z.string(),
      z.object({
        semaphore: z.object({ maxSemaphores: permits.optional().describe('The same, for the service of this name') }),
      }),
    ),
    threadPool: z.object({
      useSeparateThreadPools: z
        .boolean()
        .default(false)
        .describe('With THREAD: a pool for each service, not one for all'),
      threadPoolKeyPrefix: z.string().default('').describe("Goes before the service id in such a pool's name"),
    }),
  }),
);

/** Settings by service id, to be looked up in lower case. The registry shows ids in upper case, and people copy them. */
export const byService = <T>(settings: Readonly<Record<string, T>>): Map<string, T> =>
  new Map(Object.entries(settings).map(([id, value]) => [id.toLowerCase(), value]));
