import { Controller, Get, Param, Res, UseGuards } from '@nestjs/common';
import type { FastifyReply } from 'fastify';
import { Settings } from '#libs/config';
import type { Live } from '#libs/core';
import { queryOf } from '#libs/core';
import { countStatuses, hashcodeOf, PUSH } from '#libs/discovery';
import { HttpError } from '#libs/nest';
import { Registry } from '../leases/registry.js';
import { Cluster } from '../peers/cluster.js';
import { type ServerSettings, serverSettings } from '../settings.js';
import { notFound } from './eureka-error.filter.js';
import { ListingCache } from './listing-cache.js';
import { ReadableGuard } from './guards.js';
import { formatFor, renderApplication, renderApplications, sendDocument } from './rendering.js';
import { Watchers } from './watchers.js';

const LONGEST_WATCH_SECONDS = 60;
const ACCEPTS_GZIP = /\bgzip\b(?!\s*;\s*q=0(\.0*)?\s*(,|$))/i;

/** The operations that list instances. */
@Controller('eureka')
@UseGuards(ReadableGuard)
export class ListingsController {
  private readonly settings: Live<ServerSettings>;

  constructor(
    private readonly registry: Registry,
    private readonly cluster: Cluster,
    private readonly cache: ListingCache,
    private readonly watchers: Watchers,
    settings: Settings,
  ) {
    this.settings = settings.watch(serverSettings);
  }

  @Get('apps')
  all(@Res() reply: FastifyReply): Promise<void> {
    return this.sendListing(reply, 'all');
  }

  @Get('apps/delta')
  delta(@Res() reply: FastifyReply): Promise<void> {
    const { disableDelta } = this.settings.current;
    if (disableDelta) throw new HttpError(403, 'Deltas are off: eureka.server.disable-delta is true');
    return this.sendListing(reply, this.registry.changes.sweep());
  }

  /** A delta from the caller's cursor, which waits until there is something in it. */
  @Get(PUSH.path)
  async watch(@Res() reply: FastifyReply): Promise<void> {
    const { changes } = this.registry;
    const query = queryOf(reply.request.raw.url);
    const [nodeId, position] = (query.get('since') ?? '').split(':');
    const version = Number(position);
    const isKnown = (): boolean => nodeId === this.cluster.nodeId && changes.knows(version);
    const seconds = Number(query.get('wait') ?? 20);
    if (!(seconds >= 0 && seconds <= LONGEST_WATCH_SECONDS)) {
      throw new HttpError(400, `wait must be from 0 to ${LONGEST_WATCH_SECONDS} seconds`);
    }
    if (
      isKnown() &&
      version === changes.version &&
      (await this.watchers.wait(seconds * 1000, reply.raw)) === 'closed'
    ) {
      return void reply.code(503).header('connection', 'close').send();
    }
    if (!isKnown()) throw new HttpError(410, 'This cursor is not known here; fetch /apps again');
    await this.sendListing(reply, version);
  }

  @Get('apps/:app')
  application(@Param('app') app: string, @Res() reply: FastifyReply): void {
    const leases = this.registry.leasesOf(app.toUpperCase());
    if (leases.length === 0) notFound();
    sendDocument(reply, (format) => renderApplication(app.toUpperCase(), leases, format));
  }

  @Get('vips/:id')
  byAddress(@Param('id') address: string, @Res() reply: FastifyReply): void {
    this.sendByAddress(reply, 'vipAddress', address);
  }

  @Get('svips/:id')
  bySecureAddress(@Param('id') address: string, @Res() reply: FastifyReply): void {
    this.sendByAddress(reply, 'secureVipAddress', address);
  }

  private sendByAddress(reply: FastifyReply, field: 'vipAddress' | 'secureVipAddress', address: string): void {
    const leases = this.registry.leases(({ info }) => info[field]?.split(',').includes(address) ?? false);
    const hashcode = hashcodeOf(countStatuses(leases.map(({ info }) => info)));
    sendDocument(reply, (format) => renderApplications({ version: -1, hashcode, leases }, format));
  }

  private async sendListing(reply: FastifyReply, since: number | 'all'): Promise<void> {
    const zipped = ACCEPTS_GZIP.test(reply.request.headers['accept-encoding'] ?? '');
    reply.header(PUSH.cursorHeader, `${this.cluster.nodeId}:${this.registry.changes.version}`);
    reply.header(PUSH.ageHeader, Math.ceil(this.cluster.ageMs));
    const body = await this.cache.get(since, formatFor(reply.request.headers), zipped);
    sendDocument(zipped ? reply.header('content-encoding', 'gzip') : reply, () => body);
  }
}
