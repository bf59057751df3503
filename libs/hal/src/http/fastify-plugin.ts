import type { FastifyError, FastifyPluginCallback, FastifyReply, FastifyRequest } from 'fastify';
import { answer, errorReply } from './answer.js';
import { baseUrl } from './base-url.js';
import { type HalReply, type HalRequest, type Methods, Refusal } from './exchange.js';
import { MAX_BODY_BYTES } from './request-body.js';

function toHalRequest({ url, headers, params, body, socket }: FastifyRequest): HalRequest {
  const queryStart = url.indexOf('?');
  return {
    base: baseUrl(headers, `${socket.localAddress}:${socket.localPort}`),
    id: (params as { id?: string }).id ?? '',
    query: new URLSearchParams(queryStart < 0 ? '' : url.slice(queryStart)),
    headers,
    body: body as Buffer | undefined,
  };
}

function send(reply: FastifyReply, { status, headers = {}, body }: HalReply): FastifyReply {
  if (body) reply.type('application/hal+json');
  // Fastify adds a charset to the media type of a string, and leaves that of bytes alone.
  return reply
    .code(status)
    .headers(headers)
    .send(body && Buffer.from(JSON.stringify(body)));
}

/** Mounts the routes in a scope of their own, so that the app's other routes keep their body parsers. */
export function halPlugin(routes: ReadonlyMap<string, Methods>): FastifyPluginCallback {
  return (scope, _options, done) => {
    scope.removeAllContentTypeParsers();
    scope.addContentTypeParser('*', { parseAs: 'buffer', bodyLimit: MAX_BODY_BYTES }, (_request, body, parsed) =>
      parsed(null, body),
    );
    scope.setErrorHandler((error: FastifyError, _request, reply) => {
      if (error.code !== 'FST_ERR_CTP_BODY_TOO_LARGE') throw error;
      return send(reply, errorReply(new Refusal(413, `The body must have at most ${MAX_BODY_BYTES} bytes.`)));
    });
    for (const [path, methods] of routes) {
      scope.all(path, async (request, reply) =>
        send(reply, await answer(methods, request.method, toHalRequest(request))),
      );
    }
    done();
  };
}
