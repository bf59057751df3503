import { All, Controller, Get, Req, Res } from '@nestjs/common';
import type { FastifyReply, FastifyRequest } from 'fastify';
import { z } from 'zod';
import { EVENT_STREAM_HEADERS } from '#libs/breaker';
import { messageOf } from '#libs/core';
import { HttpError } from '#libs/nest';
import { SchemaPipe } from '../api/schema.pipe.js';
import { parseFilterCriteria } from './filter-criteria.js';
import type { ListenerOptions } from './listener.js';
import { Turbine } from './turbine.js';

const once = z.string('must be given once');
const streamParameters = new SchemaPipe(
  z.object({
    cluster: once.optional(),
    delay: once.regex(/^\d{0,9}$/, 'must be a whole number of milliseconds').optional(),
    filterCriteria: once.optional(),
  }),
);

function readParameters({ query, body }: FastifyRequest): ListenerOptions & { readonly clusterName: string } {
  const given = { ...(typeof body === 'object' && body), ...(query as object) };
  const { cluster, delay, filterCriteria } = streamParameters.transform(given);
  try {
    const filter = filterCriteria ? parseFilterCriteria(filterCriteria) : undefined;
    return { clusterName: cluster || 'default', delayMs: Number(delay ?? 0), filter };
  } catch (error) {
    throw new HttpError(400, messageOf(error));
  }
}

@Controller()
export class TurbineController {
  constructor(private readonly turbine: Turbine) {}

  @All('turbine.stream')
  stream(@Req() request: FastifyRequest, @Res() reply: FastifyReply): void {
    if (!['GET', 'POST', 'HEAD'].includes(request.method)) {
      void reply.header('allow', 'GET, POST, HEAD');
      throw new HttpError(405, 'turbine.stream takes GET or POST');
    }
    const { clusterName, ...options } = readParameters(request);
    const cluster = this.turbine.cluster(clusterName);
    if (!cluster) {
      const known = this.turbine.status().map(({ name }) => name);
      throw new HttpError(404, `There is no cluster ${clusterName}. These are served: ${known.join(', ')}`);
    }
    if (!cluster.hasRoomForListener) {
      throw new HttpError(
        503,
        `The cluster ${cluster.name} has all the listeners that turbine.aggregator.maxListeners allows`,
      );
    }
    reply.hijack().raw.writeHead(200, EVENT_STREAM_HEADERS);
    if (request.method === 'HEAD') reply.raw.end();
    else cluster.listen(reply.raw, options);
  }

  @Get('clusters')
  clusters(@Req() { protocol, host }: FastifyRequest): { name: string; link: string }[] {
    if (!this.turbine.settings.current.endpoints.clusters.enabled) {
      throw new HttpError(404, 'turbine.endpoints.clusters.enabled is false');
    }
    return this.turbine
      .status()
      .filter(({ hosts }) => hosts.length > 0)
      .map(({ name }) => ({ name, link: `${protocol}://${host}/turbine.stream?cluster=${encodeURIComponent(name)}` }));
  }
}
