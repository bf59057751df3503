import type { IncomingMessage, ServerResponse } from 'node:http';
import { parse as parseQuery } from 'node:querystring';
import { batchWrite, CodedError } from '#libs/core';
import { HttpError, type Platform, type RequestHandler, type ServedRequest } from '#libs/service';
import type { RegistryNode } from '../registry-node.js';
import { refusal, type Reply } from './exchange.js';
import { readRoutes } from './read-routes.js';
import { RouteTable } from './route-table.js';
import { writeRoutes } from './write-routes.js';

const STATUS_BY_CODE: Readonly<Record<string, number>> = {
  INVALID_BODY: 400,
  INVALID_INSTANCE: 400,
  BODY_TOO_LARGE: 413,
  UNSUPPORTED_BODY: 415,
  REGISTRY_FULL: 507,
};

function send(response: ServerResponse, { status, headers, body = '' }: Reply): void {
  response.writeHead(status, status === 204 ? headers : { ...headers, 'content-length': Buffer.byteLength(body) });
  batchWrite(() => response.end(body));
}

/**
 * Serves `/eureka/**` ahead of Nest. Heartbeats are nearly all that a registry is sent, and a controller would cost
 * several times what one takes.
 */
export function serveEureka(node: RegistryNode, platform: Platform, others: RequestHandler): RequestHandler {
  const routes = new RouteTable([...writeRoutes(node), ...readRoutes(node)]);

  function answer(served: ServedRequest): Reply | Promise<Reply> {
    const { request, response, path } = served;
    const { method = 'GET', headers, url = '' } = request;
    const match = routes.find(method, path);
    if ('allowed' in match) {
      if (match.allowed.length === 0) return refusal(404, 'Eureka has no such operation');
      return { status: 405, headers: { allow: match.allowed.join(', ') } };
    }
    served.route = match.pattern;
    // Eureka's clients have no token to send and may use any host name, so only browsers are checked.
    if (match.route.method !== 'GET' && isFromBrowser(request)) platform.guard(request);
    const query = parseQuery(url.slice(path.length + 1), '&', '=', { maxKeys: 0 });
    const onHangUp = (listener: () => void): void => void response.once('close', listener);
    return match.route.handle({ app: match.app, id: match.id, query, headers, body: request, onHangUp });
  }

  function explain(error: unknown): Reply {
    if (error instanceof HttpError) return refusal(error.getStatus(), error.message);
    if (error instanceof URIError) return refusal(400, 'The path has a broken percent escape');
    const status = error instanceof CodedError && STATUS_BY_CODE[error.code as string];
    if (status) return refusal(status, error.message);
    node.log.error('A request failed', error);
    return refusal(500, 'The registry failed; its log has the cause');
  }

  return (served) => {
    const { path, response } = served;
    if (!path.startsWith('/eureka/')) return others(served);
    try {
      const reply = answer(served);
      if (reply instanceof Promise) void reply.catch(explain).then((ready) => send(response, ready));
      else send(response, reply);
    } catch (error) {
      send(response, explain(error));
    }
  };
}

function isFromBrowser({ headers }: IncomingMessage): boolean {
  return headers.origin !== undefined || headers['sec-fetch-site'] !== undefined;
}
