import type { HttpHeaders } from '#libs/core';
import type { HttpRequest, HttpResponse } from '#libs/pool';
import { droppedHeaders, passingHeaders, type Reply } from '#libs/proxy';
import type { Context } from '../filters/context.js';
import { type Base, requestTarget } from '../routing/route.js';

const SERVICE: Base = { basePath: '' };

/** The headers that do not cross the gateway for this request, in either direction. */
function droppedFor({ route, settings }: Context): ReadonlySet<string> {
  return route?.droppedHeaders ?? droppedHeaders([...settings.sensitiveHeaders, ...settings.ignoredHeaders]);
}

function add(headers: HttpHeaders, added: HttpHeaders, dropped?: ReadonlySet<string>): void {
  for (const key in added) {
    const name = key.toLowerCase();
    const value = added[key];
    if (value !== undefined && (name === 'host' || !dropped?.has(name))) headers[name] = value;
  }
}

/** The request as the service gets it: the client's own bytes, with the path and headers that the filters decided. */
export function upstreamRequest(context: Context, target: Base & { authorization?: string } = SERVICE): HttpRequest {
  const { method, targetPath, query, body } = context;
  const dropped = droppedFor(context);
  const headers = passingHeaders(context.headers, dropped);
  if (context.droppedRequestHeaders) for (const name of context.droppedRequestHeaders) delete headers[name];
  add(headers, context.requestHeaders, dropped);
  if (target.authorization) headers['authorization'] = target.authorization;
  add(headers, context.credentials);
  if (Buffer.isBuffer(body)) headers['content-length'] = String(body.length);

  const path = requestTarget(target, targetPath, query);
  const { request } = context.served;
  return {
    method,
    path,
    headers,
    body,
    upgrade: 'upgrade' in request && request.upgrade ? request.headers.upgrade : undefined,
  };
}

/** A service's reply, without the headers that may not pass. */
export function relayed({ status, headers, body, socket }: HttpResponse, origin: string, context: Context): Reply {
  return { status, headers: passingHeaders(headers, droppedFor(context)), body, socket, origin };
}
