import type { INestApplication } from '@nestjs/common';
import { batchWrite } from '#libs/core';
import type { RequestHandler, ServedRequest } from '#libs/nest';
import { REPLICATION_HEADER } from '../peers/batch.js';
import { EurekaErrorFilter } from './eureka-error.filter.js';
import { isFromBrowser } from './guards.js';
import { instanceRequest } from './instance-request.js';
import { InstancesService } from './instances.service.js';

/** What follows `/eureka` or `/eureka/v2`. Clients join paths carelessly, so empty segments do not count. */
function segmentsOf(path: string): string[] {
  const all = path.split('/').filter((segment) => segment !== '');
  return all.slice(all[1] === 'v2' ? 2 : 1).map((one) => (one.includes('%') ? decodeURIComponent(one) : one));
}

function isClientsHeartbeat({ request }: ServedRequest, segments: readonly string[]): boolean {
  const isHeartbeat = request.method === 'PUT' && segments.length === 3 && segments[0] === 'apps';
  return isHeartbeat && !request.headers[REPLICATION_HEADER] && !isFromBrowser(request);
}

/**
 * Answers heartbeats ahead of Nest. They are nearly all that a registry is sent, and by `bench/registry.bench.ts` the
 * controller takes 2.5 times the CPU for one. Any other operation goes on to its controller, under the plain prefix.
 */
export function interceptEureka(app: INestApplication, next: RequestHandler): RequestHandler {
  const instances = app.get(InstancesService);
  const errors = app.get(EurekaErrorFilter);
  return (served) => {
    const { request, response, path } = served;
    if (!path.startsWith('/eureka/')) return next(served);
    try {
      const segments = segmentsOf(path);
      if (isClientsHeartbeat(served, segments)) {
        served.route = '/eureka/apps/:app/:id';
        instances.renew(instanceRequest(request, segments[1], segments[2]));
        return batchWrite(() => response.writeHead(200, { 'content-length': 0 }).end());
      }
      const { url = '' } = request;
      request.url = `/eureka/${segments.map(encodeURIComponent).join('/')}${url.slice(path.length)}`;
      // The actuator lists requests as they were sent.
      served.onClose = () => (request.url = url);
      next(served);
    } catch (error) {
      errors.send(response, error);
    }
  };
}
