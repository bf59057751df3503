import { Body } from '@nestjs/common';
import { z } from 'zod';
import { CommandController, PostCommand } from '../api/command-controller.js';
import { SchemaPipe } from '../api/schema.pipe.js';
import { type Healed, Healer } from './healer.js';

const flag = z.union([z.boolean(), z.stringbool()], 'must be true or false').optional();
const healRequest = z.strictObject({ load: flag, processes: flag });

@CommandController('api/heal')
export class HealController {
  constructor(private readonly healer: Healer) {}

  @PostCommand()
  heal(@Body(new SchemaPipe(healRequest)) options: z.output<typeof healRequest>): Promise<Healed> {
    return this.healer.heal(options);
  }
}
