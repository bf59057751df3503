import { defineSettings } from '#libs/config';
import { z } from 'zod';

const milliseconds = (otherwise: number, description: string): z.ZodDefault<z.ZodNumber> =>
  z.int().min(1).default(otherwise).describe(description);

const schema = z.object({
  evictionIntervalTimerInMs: milliseconds(250, 'The time between looks for leases that have ended'),
  enableSelfPreservation: z.boolean().default(true).describe('Whether evictions stop when too few heartbeats arrive'),
  renewalPercentThreshold: z.number().min(0).max(1).default(0.85).describe('The share of heartbeats that is enough'),
  expectedClientRenewalIntervalSeconds: z.int().min(1).default(30).describe('How often each client should send one'),
  renewalThresholdUpdateIntervalMs: milliseconds(900_000, 'The time between recounts of the clients to expect'),
  retentionTimeInMSInDeltaQueue: milliseconds(180_000, 'How long a change stays in the delta'),
  disableDelta: z.boolean().default(false).describe('Whether deltas are refused, so that clients fetch everything'),
  syncWhenTimestampDiffers: z.boolean().default(true).describe('Whether a heartbeat can reveal an outdated record'),
  myUrl: z.string().optional().describe("This registry's own entry among the service URLs; found out when not set"),
  waitTimeInMsWhenSyncEmpty: z.int().min(0).default(0).describe('How long to refuse reads if no peer could be copied'),
  peerNodeReadTimeoutMs: milliseconds(3000, 'How long a peer may take to answer'),
  maxElementsInPeerReplicationPool: z.int().min(1).default(10_000).describe('How many changes may wait for one peer'),
  maxInstances: z.int().min(1).default(100_000).describe('How many leases the registry holds before it refuses more'),
});

export const serverSettings = defineSettings('eureka.server', schema);
export type ServerSettings = z.infer<typeof schema>;
