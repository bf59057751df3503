import { z } from 'zod';
import { MAX_EVENT_BYTES } from '../events.js';

/** The hub's message patterns for the services' own events. The first has an endless answer. */
export const CONSUME = 'queues.consume';
export const ENQUEUE = 'queues.enqueue';
export const SETTLE = 'queues.settle';

/** RabbitMQ's limit on a routing key. */
export const MAX_PATTERN_BYTES = 255;
/** How many events one instance handles at a time. */
export const PREFETCH = 10;

const pattern = z.string().min(1).max(MAX_PATTERN_BYTES);

export const queuedEvent = z.object({
  pattern,
  /** Nest's packet, `{ pattern, data }`, as JSON. */
  body: z.string().max(MAX_EVENT_BYTES),
  /** They carry the trace. */
  headers: z.record(z.string().max(64), z.string().max(1024)).refine((all) => Object.keys(all).length <= 16),
});
export type QueuedEvent = z.infer<typeof queuedEvent>;

export const queueSubscription = z.object({
  service: z.string().min(1).max(200),
  patterns: z.array(pattern).max(1000),
});
export type QueueSubscription = z.infer<typeof queueSubscription>;

/** What a consumer is sent. Without an event, it is a heartbeat. */
export const queueDelivery = z.object({
  id: z.number().optional(),
  event: queuedEvent.optional(),
  /** How many events the full queue has dropped since it last said so. */
  dropped: z.number().optional(),
});
export type QueueDelivery = z.infer<typeof queueDelivery>;
