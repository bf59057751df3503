import { Body } from '@nestjs/common';
import { z } from 'zod';
import { messageOf } from '#libs/core';
import { HttpError } from '#libs/nest';
import { IMPORT_BATCH, MOST_FLIGHTS, SEEDED, seedItems } from '#libs/sandbox';
import { CommandController, PostCommand } from '../api/command-controller.js';
import { SchemaPipe } from '../api/schema.pipe.js';
import { Instances } from '../control/instances.js';

const IMPORT_TIMEOUT_MS = 50_000;

const upTo = (most: number): z.ZodType<number> => {
  const rule = `must be a whole number from 1 to ${most}`;
  return z.int(rule).min(1, rule).max(most, rule);
};
const seedBatch = z.strictObject({
  kind: z.enum(['flights', 'fares'], 'must be flights or fares'),
  first: upTo(MOST_FLIGHTS),
  count: upTo(IMPORT_BATCH),
});

/** `tarmac seed --console`, one batch at a time. */
@CommandController('api/seed')
export class SeedController {
  constructor(private readonly instances: Instances) {}

  @PostCommand()
  async add(@Body(new SchemaPipe(seedBatch)) batch: z.output<typeof seedBatch>): Promise<unknown> {
    const remotes = await this.instances.find(SEEDED[batch.kind].service);
    const remote = remotes.find(({ state }) => state === 'answering') ?? remotes[0];
    return remote?.call('POST', 'import', { items: seedItems(batch) }, IMPORT_TIMEOUT_MS).catch((error: unknown) => {
      throw new HttpError(502, `${remote.label}: ${messageOf(error)}`);
    });
  }
}
