import { Controller, Delete, Get, HttpCode, Post, Put, Req, Res, UseGuards } from '@nestjs/common';
import type { FastifyReply, FastifyRequest } from 'fastify';
import { Registry } from '../leases/registry.js';
import { BrowserGuard } from './guards.js';
import { notFound } from './eureka-error.filter.js';
import { Instance, type InstanceRequest } from './instance-request.js';
import { InstancesService, MAX_INSTANCE_BYTES } from './instances.service.js';
import { readBody } from './read-body.js';
import { renderInstance, sendDocument } from './rendering.js';

/** The operations on one instance. */
@Controller('eureka')
@UseGuards(BrowserGuard)
export class InstancesController {
  constructor(
    private readonly instances: InstancesService,
    private readonly registry: Registry,
  ) {}

  @Post('apps/:app')
  @HttpCode(204)
  async register(@Instance() instance: InstanceRequest, @Req() request: FastifyRequest): Promise<void> {
    await this.instances.register(instance, await readBody(request.raw, MAX_INSTANCE_BYTES));
  }

  /** A heartbeat from a peer or a browser. `intercept.ts` answers those of clients. */
  @Put('apps/:app/:id')
  renew(@Instance() instance: InstanceRequest, @Res() reply: FastifyReply): void {
    const newer = this.instances.renew(instance);
    if (newer) sendDocument(reply.code(409), (format) => renderInstance(newer, format));
    else reply.send();
  }

  @Delete('apps/:app/:id')
  cancel(@Instance() instance: InstanceRequest): Promise<void> {
    return this.instances.cancel(instance);
  }

  @Put('apps/:app/:id/status')
  override(@Instance() instance: InstanceRequest): Promise<void> {
    return this.instances.override(instance);
  }

  @Delete('apps/:app/:id/status')
  clearOverride(@Instance() instance: InstanceRequest): Promise<void> {
    return this.instances.clearOverride(instance);
  }

  @Put('apps/:app/:id/metadata')
  mergeMetadata(@Instance() instance: InstanceRequest): Promise<void> {
    return this.instances.mergeMetadata(instance);
  }

  @Get(['apps/:app/:id', 'instances/:id'])
  show(@Instance() { app, id }: InstanceRequest, @Res() reply: FastifyReply): void {
    const lease = app ? this.registry.find(app, id) : this.registry.findById(id);
    if (!lease || (lease.remainingMs() <= 0 && !this.registry.preservation.active)) notFound();
    sendDocument(reply, (format) => renderInstance(lease, { ...format, compact: false }));
  }
}
