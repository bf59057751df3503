import { z } from 'zod';
import { parsedText } from '#libs/config';
import { addressOf, CodedError } from '#libs/core';
import type { Host } from '../host.js';

const ENTRY =
  /^(?:\[(?<ipv6>[\da-f:.]+)\]|(?<name>[\w.-]+))(?::(?<port>\d+)(?::(?<rack>[^:\s]+)(?::(?<token>\d+))?)?)?$/i;
const RING_SIZE = 2 ** 32;
const DYNO_PORT = 8102;

const port = z.coerce.number<string>().int().min(1).max(65_535);
const token = z.coerce.number<string>().int().min(0).lt(RING_SIZE);

export function redisHost(place: Omit<Host, 'id'>): Host {
  return { id: addressOf(place), ...place };
}

export const hostEntry = parsedText((text): Host => {
  const parts = ENTRY.exec(text.trim())?.groups ?? {};
  const host = parts['ipv6'] ?? parts['name'];
  const numbers = z.object({ port: port.default(DYNO_PORT), token: token.optional() }).safeParse(parts);
  if (host && numbers.success) return redisHost({ host, zone: parts['rack'], ...numbers.data });
  throw new Error(`must be host[:port[:rack[:token]]], with a token below ${RING_SIZE}`);
});

/** The reply of Dynomite's `/REST/v1/admin/cluster_describe`. */
export const topology = z
  .array(z.object({ hostname: z.string().min(1), port: port.default(DYNO_PORT), zone: z.string().optional(), token }))
  .transform((nodes) => nodes.map(({ hostname, ...rest }) => redisHost({ host: hostname, ...rest })));

/** Gives each host its token. The hosts of a rack that names none share the ring evenly, in their order. */
export function withTokens(hosts: readonly Host[], source: string): Host[] {
  return hosts.map((host) => {
    const rack = hosts.filter(({ zone }) => zone === host.zone);
    if (rack.every((each) => each.token === undefined)) {
      return { ...host, token: Math.floor((RING_SIZE * (rack.indexOf(host) + 1)) / rack.length) - 1 };
    }
    const twin = rack.find((each) => each !== host && each.token === host.token);
    if (host.token !== undefined && !twin) return host;
    const fault =
      host.token === undefined ? 'has no token, but others in its rack do' : `has the same token as ${twin?.id}`;
    throw new CodedError('INVALID_SETTING', `${source}: ${host.id} ${fault}`);
  });
}
