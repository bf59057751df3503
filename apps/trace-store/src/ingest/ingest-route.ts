import type { FastifyError, FastifyInstance } from 'fastify';
import { sendRefusal } from '../refusal.filter.js';
import { Refusal } from '../span.js';
import type { SpanStore } from '../span-store.js';
import { decodeMessage, MAX_MESSAGE_BYTES, tooLarge } from './decode-message.js';

/** A plain Fastify route in a scope of its own, since it needs the body's bytes whatever their type. */
export function addIngestRoute(fastify: FastifyInstance, store: SpanStore): void {
  fastify.register((scope, _options, done) => {
    scope.removeAllContentTypeParsers();
    scope.addContentTypeParser('*', { parseAs: 'buffer' }, (_request, body, parsed) => parsed(null, body));
    scope.setErrorHandler((error: FastifyError | Refusal, _request, reply) => {
      if (error instanceof Refusal) return sendRefusal(reply, error);
      sendRefusal(reply, error.statusCode === 413 ? tooLarge() : new Refusal(error.message, error.statusCode ?? 500));
    });
    scope.post<{ Body?: Buffer }>('/api/v2/spans', { bodyLimit: MAX_MESSAGE_BYTES }, async (request, reply) => {
      store.add(await decodeMessage(request.body ?? Buffer.alloc(0), request.headers));
      return reply.code(202).send();
    });
    done();
  });
}
