import { availableParallelism } from 'node:os';
import { getHeapStatistics } from 'node:v8';
import { maskUrl } from '#libs/core';
import type { Peer } from '../peers/peer.js';
import type { RegistryNode } from '../registry-node.js';
import type { Call, Reply } from './exchange.js';
import { documentReply, formatFor, renderDocument } from './rendering.js';

const megabytes = (bytes: number): string => `${Math.round(bytes / 2 ** 20)}mb`;
const twoDigits = (count: number): string => String(Math.floor(count)).padStart(2, '0');
const urlsOf = (peers: readonly Peer[]): string => peers.map(({ url }) => maskUrl(url)).join(', ');

/** `GET /eureka/status`: figures about the server itself, under Eureka's names. */
export function serverStatus({ cluster: { peers }, uptimeMs }: RegistryNode, call: Call): Reply {
  const { heap_size_limit: limit, used_heap_size: used } = getHeapStatistics();
  const generalStats = {
    'num-of-cpus': String(availableParallelism()),
    'total-avail-memory': megabytes(limit),
    'current-memory-usage': `${megabytes(used)} (${Math.round((used / limit) * 100)}%)`,
    'server-uptime': `${twoDigits(uptimeMs / 3_600_000)}:${twoDigits((uptimeMs / 60_000) % 60)}`,
  };
  const applicationStats = {
    'registered-replicas': urlsOf(peers),
    'available-replicas': urlsOf(peers.filter(({ state }) => state.kind === 'reachable')),
    'unavailable-replicas': urlsOf(peers.filter(({ state }) => state.kind !== 'reachable')),
  };
  const format = formatFor(call);
  const root = 'com.netflix.eureka.util.StatusInfo';
  return documentReply(format, renderDocument(root, { generalStats, applicationStats }, format));
}
