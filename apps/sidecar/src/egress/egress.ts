import { Injectable } from '@nestjs/common';
import { callService, Outbound, resendOf } from '#libs/client';
import { AntPattern, type HttpHeaders } from '#libs/core';
import { HttpError, type ServedRequest } from '#libs/nest';
import {
  addForwardedHeaders,
  droppedHeaders,
  explain,
  guards,
  MANAGEMENT_PATTERNS,
  parsePath,
  passingHeaders,
  type Reply,
  type RequestPath,
  restOf,
  rewriteLocation,
  ServiceCommands,
} from '#libs/proxy';
import type { Exchange } from '../exchange.js';
import { TravellingFaults } from '../travelling-faults.js';
import { CallableServices } from './callable-services.js';
import { hostsReply, originOf } from './hosts.js';

/** A larger body, or one of unstated length, streams, and so is sent only once. */
const MOST_BUFFERED_BYTES = 2 ** 20;
const PATH_RULES = { decodeUrl: true, removeSemicolonContent: false };
const CLOSED_PATHS = MANAGEMENT_PATTERNS.map((pattern) => new AntPattern(pattern));
/** Cookies and `Authorization` pass: these are the program's own calls. */
const DROPPED = droppedHeaders([]);

/** The program's own calls: `/<service>/...` goes through that service's breaker, retry and balancer. */
@Injectable()
export class Egress {
  constructor(
    private readonly services: CallableServices,
    private readonly outbound: Outbound,
    private readonly commands: ServiceCommands,
    private readonly faults: TravellingFaults,
  ) {}

  async call(exchange: Exchange): Promise<Reply> {
    const { served, cancellation } = exchange;
    const { method = 'GET', headers: incoming } = served.request;
    const path = this.checkedPath(served);
    const [name = '', listed] = path.segments;
    if (name === 'hosts' && listed !== undefined && !this.services.has(name))
      return hostsReply(this.services.instances(listed));

    const serviceId = this.services.idOf(name);
    const prefix = `/${path.raw[0]}`;
    const target = (restOf(path, 1) || '/') + (served.request.url?.slice(served.path.length) ?? '');
    served.route = `/${serviceId}/**`;
    try {
      const service = this.outbound.service(serviceId);
      if (incoming['content-length'] !== undefined) await exchange.bufferBody(MOST_BUFFERED_BYTES);
      const request = exchange.requestFor(target, this.headersFor(served, prefix));
      const { status, headers, body, socket, instance } = await callService(service, request, {
        command: this.commands.of(serviceId),
        resend: resendOf(method, service.ribbon.current),
        isFailure: this.commands.isFailure,
        failureStatuses: this.commands.failureStatuses,
        parent: served.span,
        cancellation,
      });
      const reply = { status, headers: passingHeaders(headers, DROPPED), body, socket, origin: originOf(instance) };
      if (headers['location'] !== undefined) rewriteLocation(reply, { host: incoming.host }, (own) => prefix + own);
      return reply;
    } catch (error) {
      throw explain(error, serviceId, 'the sidecar');
    }
  }

  private checkedPath({ path: written }: ServedRequest): RequestPath {
    const path = written.startsWith('/') ? parsePath(written, PATH_RULES) : undefined;
    if (!path?.segments.length) throw new HttpError(404, 'Name a service in the path: /<service>/<its own path>');
    if (CLOSED_PATHS.some((pattern) => guards(pattern, path))) {
      throw new HttpError(403, "This address does not lead to a service's actuator");
    }
    return path;
  }

  private headersFor(served: ServedRequest, prefix: string): HttpHeaders {
    const { headers: incoming } = served.request;
    const headers = passingHeaders(incoming, DROPPED);
    // With these, the links in a service's reply lead back through the sidecar.
    addForwardedHeaders(headers, incoming, '127.0.0.1', prefix);
    this.faults.addTo(headers, served);
    return headers;
  }
}
