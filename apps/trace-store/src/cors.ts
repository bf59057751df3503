import type { FastifyInstance } from 'fastify';

/** Like Zipkin, the API is open to every origin, so that pages can report and read spans. */
export function openApiToBrowsers(fastify: FastifyInstance): void {
  fastify.addHook('onRequest', (request, reply, done) => {
    if (request.url.startsWith('/api/v2/')) reply.header('access-control-allow-origin', '*');
    done();
  });
  fastify.options('/api/v2/*', (_request, reply) => {
    reply.header('access-control-allow-methods', 'GET, POST').header('access-control-allow-headers', '*').send();
  });
}
