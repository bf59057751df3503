import type { FastifyInstance } from 'fastify';
import { HttpError } from '#libs/nest';
import { PATCH_TYPES } from './patch.js';

const METHODS = ['HEAD', 'GET', 'POST', 'PUT', 'PATCH', 'DELETE'];

/** Nest answers 404 to a method that a path's controller lacks. Spring answers OPTIONS, and any other with 405. */
export function answerOtherMethods(fastify: FastifyInstance, url: string): void {
  const served = METHODS.filter((method) => fastify.hasRoute({ method, url }));
  const allow = [...served, 'OPTIONS'].join(',');
  fastify.route({
    url,
    method: fastify.supportedMethods.filter((method) => !served.includes(method)),
    handler({ method }, reply) {
      if (served.length === 0) throw new HttpError(404, 'Nothing is served here.');
      reply.header('allow', allow);
      if (method !== 'OPTIONS') throw new HttpError(405, `${method} is not one of ${allow}.`);
      if (served.includes('PATCH')) reply.header('accept-patch', PATCH_TYPES.join(','));
      reply.send();
    },
  });
}
