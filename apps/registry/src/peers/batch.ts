import { STATUSES } from '#libs/discovery';
import { z } from 'zod';

export const BATCH_PATH = 'peerreplication/batch/';
export const REPLICATION_HEADER = 'x-netflix-discovery-replication';
/** Names the sender, so that a registry can tell when one of its service URLs leads to itself. */
export const NODE_HEADER = 'x-tarmac-node';
export const LOOP_DETECTED = 508;

const status = z.enum(STATUSES).nullish();

/** One change, as peers send it to each other. */
export const batchItem = z.object({
  action: z.enum(['Register', 'Heartbeat', 'Cancel', 'StatusUpdate', 'DeleteStatusOverride']),
  appName: z.string(),
  id: z.string(),
  lastDirtyTimestamp: z.coerce.number().nullish(),
  status,
  overriddenStatus: status,
  instanceInfo: z.unknown().optional(),
});
export type BatchItem = z.infer<typeof batchItem>;
export type Action = BatchItem['action'];

export const batchRequest = z.object({ replicationList: z.array(z.unknown()) });

export const batchResponse = z.object({
  responseList: z.array(z.object({ statusCode: z.number(), responseEntity: z.unknown().optional() })),
});
export type ItemResult = z.infer<typeof batchResponse>['responseList'][number];
