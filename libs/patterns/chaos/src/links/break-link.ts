import type { Socket } from 'node:net';
import type { Clock } from '#libs/core';
import type { ActiveFault } from '../active-fault.js';
import { endsOf } from './declared-links.js';
import { leadsTo } from './link-address.js';
import { followSockets } from './open-sockets.js';
import { ShapedSocket } from './shaped-socket.js';

/** A connection is left as it is until a fault hits it. */
const shapedSockets = new WeakMap<Socket, ShapedSocket>();

/** Lets a fault act on its link until it ends. Each connection, open or new, is one chance for it and at most one hit. */
export function breakLink(active: ActiveFault, clock: Clock): void {
  const busyUntilMs = { upstream: -Infinity, downstream: -Infinity };
  const stopWatching = followSockets().watch(({ socket, hosts, port }) => {
    const isOnLink = endsOf(active.fault.link).some((end) => 'host' in end && leadsTo(end, hosts, port));
    if (!isOnLink || socket.destroyed || !active.draw()) return;
    const shaped = shapedSockets.get(socket) ?? new ShapedSocket(socket, clock);
    shapedSockets.set(socket, shaped);
    let isCounted = false;
    const hit = (): void => {
      if (!isCounted) active.countHit();
      isCounted = true;
    };
    shaped.add({ active, busyUntilMs, hit });
  });
  active.onEnd(stopWatching);
}
