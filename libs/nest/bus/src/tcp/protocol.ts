import { BaseRpcContext, type Server } from '@nestjs/microservices';
import { z } from 'zod';
import { MAX_EVENT_BYTES } from '../events.js';
import { packetOf } from '../transport.js';

/**
 * An instance asks the config server for `GET /bus` with this in `Upgrade`. After the 101 the connection speaks Nest's
 * TCP transport. So the hub needs no port of its own, and stands behind the server's Basic auth and guard.
 */
export const HUB_PROTOCOL = 'tarmac-bus';
export const HUB_PATH = '/bus';

/** The two message patterns: one request with an endless answer, and one for each event sent. */
export const SUBSCRIBE = 'bus.subscribe';
export const PUBLISH = 'bus.publish';

export const HEARTBEAT_MS = 5000;
export const SOCKET_LIMITS = { maxBufferSize: 8 * MAX_EVENT_BYTES, maxSendBufferSize: 64 * 1024 * 1024 };

/** How far an instance has listened: which run of which hub, and how many events into it. */
export const position = z.object({ run: z.string(), count: z.number() });
export type Position = z.infer<typeof position>;

/** What a subscriber is sent. Without an event, it is a heartbeat. */
export const delivery = z.object({ position, event: z.unknown().optional() });
export type Delivery = z.infer<typeof delivery>;

/** Hands the event of a delivery to the `@EventPattern` handler for its type. */
export function deliver({ event }: Delivery, server: Pick<Server, 'handleEvent'>): void {
  if (event === undefined) return;
  const packet = packetOf(event);
  void server.handleEvent(packet.pattern, packet, new BaseRpcContext([]));
}
