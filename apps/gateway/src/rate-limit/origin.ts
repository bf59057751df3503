import { z } from 'zod';
import { defineSettings, type SettingsView } from '#libs/config';
import type { RequestContext } from '../filters/filter.js';
import { addressMatcher, addressRange, plainAddress } from './addresses.js';

const originSettings = defineSettings(
  'zuul.ratelimit',
  z.object({
    behindProxy: z.boolean().default(false).describe("Whether a caller's address is read from `X-Forwarded-For`"),
    trustedProxies: z
      .array(addressRange)
      .describe('The proxies whose entries are believed. Unless set: one hop, from a loopback or private address'),
  }),
);

const NEARBY = ['127.0.0.0/8', '10.0.0.0/8', '172.16.0.0/12', '192.168.0.0/16', '::1', 'fc00::/7'];

export type OriginOf = (context: Pick<RequestContext, 'peerAddress' | 'headers'>) => string;

/** A client writes what it likes at the start of `X-Forwarded-For`. So it is read from its end, for as long as the writer is trusted. */
export function originReader(view: SettingsView): OriginOf {
  const { behindProxy, trustedProxies } = view.bind(originSettings);
  if (!behindProxy) return ({ peerAddress }) => peerAddress;
  const isTrusted = addressMatcher(trustedProxies.length > 0 ? trustedProxies : NEARBY);
  const mostHops = trustedProxies.length > 0 ? 20 : 1;
  return ({ peerAddress, headers }) => {
    const entries = String(headers['x-forwarded-for'] ?? '').split(',');
    let origin = peerAddress;
    for (const entry of entries.slice(-mostHops).reverse()) {
      const earlier = isTrusted(origin) ? plainAddress(entry.trim()) : undefined;
      if (earlier === undefined) break;
      origin = earlier;
    }
    return origin;
  };
}
