import type { HttpResponse } from '#libs/pool';
import type { Context } from '../filters/context.js';
import type { Reply } from '../filters/reply.js';
import { passingHeaders } from './dropped-headers.js';
import { droppedFor } from './upstream-request.js';

/** A service's reply, without the headers that may not pass. */
export function relayed({ status, headers, body, socket }: HttpResponse, origin: string, context: Context): Reply {
  return { status, headers: passingHeaders(headers, droppedFor(context)), body, socket, origin };
}
