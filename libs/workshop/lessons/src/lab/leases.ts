import { z } from 'zod';
import type { Reply } from './visit.js';

const lease = z
  .object({
    port: z.object({ $: z.coerce.number() }),
    status: z.string(),
    leaseInfo: z.object({
      renewalIntervalInSecs: z.number(),
      durationInSecs: z.number(),
      lastRenewalTimestamp: z.number(),
    }),
  })
  .transform(({ port, status, leaseInfo }) => ({
    port: port.$,
    status,
    everySeconds: leaseInfo.renewalIntervalInSecs,
    lastsSeconds: leaseInfo.durationInSecs,
    renewedEpochMs: leaseInfo.lastRenewalTimestamp,
  }));
const application = z.object({ application: z.object({ instance: z.array(lease) }) });

type Lease = z.output<typeof lease>;

/** Undefined unless the reply is the registry's record of one service. */
export const leasesIn = ({ json }: Reply): Lease[] | undefined =>
  application.safeParse(json).data?.application.instance.sort((a, b) => a.port - b.port);
