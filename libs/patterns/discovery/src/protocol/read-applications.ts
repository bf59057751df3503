import { CodedError, messageOf } from '#libs/core';
import { z } from 'zod';
import type { InstanceInfo } from './instance-info.js';
import { readInstance } from './read-instance.js';

/** A whole registry, or a delta. */
export interface Applications {
  readonly hashcode: string;
  readonly instances: readonly InstanceInfo[];
  /** Why records were left out. One bad record must not hide the others. */
  readonly problems: readonly string[];
}

/** Early Eureka servers write a list of one as the bare item. */
const listOf = <T>(item: z.ZodType<T>): z.ZodType<T[]> =>
  z.preprocess((value) => (Array.isArray(value) ? (value as unknown[]) : value ? [value] : []), z.array(item));

const schema = z.object({
  applications: z.object({
    apps__hashcode: z.string().nullish(),
    application: listOf(z.object({ instance: listOf(z.unknown()) })),
  }),
});

export function readApplications(body: Buffer): Applications {
  let applications: z.infer<typeof schema>['applications'];
  try {
    ({ applications } = schema.parse(JSON.parse(body.toString())));
  } catch (cause) {
    const start = JSON.stringify(body.toString('utf8', 0, 60));
    throw new CodedError('INVALID_REGISTRY', `the answer is not a Eureka registry in JSON: ${start}`, { cause });
  }
  const instances: InstanceInfo[] = [];
  const problems: string[] = [];
  for (const record of applications.application.flatMap(({ instance }) => instance)) {
    try {
      instances.push(readInstance(record));
    } catch (error) {
      problems.push(messageOf(error));
    }
  }
  return { hashcode: applications.apps__hashcode ?? '', instances, problems };
}
