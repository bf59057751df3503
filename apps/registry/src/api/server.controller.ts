import { availableParallelism } from 'node:os';
import { getHeapStatistics } from 'node:v8';
import { Controller, Get, HttpCode, Post, Put, Req, Res, UseGuards } from '@nestjs/common';
import type { FastifyReply, FastifyRequest } from 'fastify';
import { maskUrl } from '#libs/core';
import { HttpError, Logs } from '#libs/nest';
import { Registry } from '../leases/registry.js';
import { applyBatch } from '../peers/apply-batch.js';
import { batchRequest, LOOP_DETECTED, NODE_HEADER } from '../peers/batch.js';
import { Cluster } from '../peers/cluster.js';
import type { Peer } from '../peers/peer.js';
import { BrowserGuard } from './guards.js';
import { readBody } from './read-body.js';
import { renderDocument, sendDocument } from './rendering.js';

/** Room for a peer's batch of the largest instances. */
const MAX_BATCH_BYTES = 32 * 1024 * 1024;
/** Eureka and Tarmac both send 250 at most. */
const MAX_BATCH_CHANGES = 1000;

const megabytes = (bytes: number): string => `${Math.round(bytes / 2 ** 20)}mb`;
const twoDigits = (count: number): string => String(Math.floor(count)).padStart(2, '0');
const urlsOf = (peers: readonly Peer[]): string => peers.map(({ url }) => maskUrl(url)).join(', ');

/** Figures about the server itself, under Eureka's names. */
function statusOf({ peers, uptimeMs }: Cluster): object {
  const { heap_size_limit: limit, used_heap_size: used } = getHeapStatistics();
  return {
    generalStats: {
      'num-of-cpus': String(availableParallelism()),
      'total-avail-memory': megabytes(limit),
      'current-memory-usage': `${megabytes(used)} (${Math.round((used / limit) * 100)}%)`,
      'server-uptime': `${twoDigits(uptimeMs / 3_600_000)}:${twoDigits((uptimeMs / 60_000) % 60)}`,
    },
    applicationStats: {
      'registered-replicas': urlsOf(peers),
      'available-replicas': urlsOf(peers.filter(({ state }) => state.kind === 'reachable')),
      'unavailable-replicas': urlsOf(peers.filter(({ state }) => state.kind !== 'reachable')),
    },
  };
}

/** The operations that concern this server and its peers. */
@Controller('eureka')
@UseGuards(BrowserGuard)
export class ServerController {
  constructor(
    private readonly registry: Registry,
    private readonly cluster: Cluster,
    private readonly logs: Logs,
  ) {}

  @Post('peerreplication/batch')
  @HttpCode(200)
  async replicate(@Req() { raw }: FastifyRequest, @Res() reply: FastifyReply): Promise<void> {
    if (raw.headers[NODE_HEADER] === this.cluster.nodeId)
      throw new HttpError(LOOP_DETECTED, 'This registry is the sender');
    const changes = batchRequest.safeParse(await readBody(raw, MAX_BATCH_BYTES)).data?.replicationList;
    if (!changes) throw new HttpError(400, 'The body must be {"replicationList": [...]}');
    if (changes.length > MAX_BATCH_CHANGES) {
      throw new HttpError(413, `The batch holds more than the limit of ${MAX_BATCH_CHANGES} changes`);
    }
    const responseList = applyBatch(this.registry, changes, this.logs.logger('registry'));
    reply.type('application/json').send(Buffer.from(JSON.stringify({ responseList })));
  }

  @Get('status')
  status(@Res() reply: FastifyReply): void {
    sendDocument(reply, (format) =>
      renderDocument('com.netflix.eureka.util.StatusInfo', statusOf(this.cluster), format),
    );
  }

  @Put('asg/:id/status')
  scalingGroup(): never {
    throw new HttpError(400, 'Scaling groups exist only on AWS');
  }
}
