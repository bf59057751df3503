import type { FastifyPluginCallback, FastifyRequest, HTTPMethods } from 'fastify';
import { z } from 'zod';
import { FaultError } from '#libs/chaos';
import { serviceNameOf } from '#libs/sandbox';
import { HttpError, type Platform, readBody } from '#libs/service';
import type { Control } from './control.js';

interface Call {
  readonly params: Readonly<Record<string, string>>;
  /** The query's keys and the body's together. */
  readonly input: unknown;
}

export type Route = readonly [
  method: HTTPMethods,
  path: string,
  handle: (call: Call) => Promise<unknown>,
  status?: number,
];

const text = z.string('must be a name').regex(/^\P{C}{1,300}$/u, 'must be a name of at most 300 characters');
const service = text.transform(serviceNameOf);
const whole = z
  .union([z.int(), z.string().regex(/^\d+$/).transform(Number)], 'must be a whole number')
  .pipe(z.int().min(0).max(65_535));
const flag = z.union([z.boolean(), z.stringbool()], 'must be true or false');

const oneService = z.strictObject({ service: service.optional() });
const forcing = z.strictObject({
  service: service.optional(),
  name: text,
  state: z.enum(['open', 'closed', 'auto'], 'must be open, closed or auto'),
  for: z.unknown().optional(),
});

export function read<T>(schema: z.ZodType<T>, input: unknown): T {
  const { data, error } = schema.safeParse(input);
  if (!error) return data;
  throw new HttpError(400, error.issues.map(({ path, message }) => `${path.join('.')} ${message}`.trim()).join('; '));
}

function routesOf(control: Control): Route[] {
  const { faults, processes, overrides } = control;
  const orders = (['stop', 'start', 'kill'] as const).map((action): Route => [
    'POST',
    `/processes/:app/${action}`,
    ({ params: { app = '' }, input }) =>
      processes.order({ action, app, ...read(z.strictObject({ port: whole.optional() }), input) }),
  ]);
  return [
    ['GET', '/faults', () => faults.state()],
    ['POST', '/faults', ({ input }) => faults.add(input), 201],
    ['DELETE', '/faults', ({ input }) => faults.clear(read(oneService, input).service)],
    ['DELETE', '/faults/:id', ({ params: { id = '' } }) => faults.remove(id)],
    ['GET', '/processes', () => Promise.resolve(processes.latest)],
    ...orders,
    [
      'POST',
      '/processes/:app/scale',
      ({ params: { app = '' }, input }) =>
        processes.order({ action: 'scale', app, ...read(z.strictObject({ count: whole }), input) }),
    ],
    ['POST', '/breakers/force', ({ input }) => overrides.force(read(forcing, input))],
    ['GET', '/overrides', () => overrides.state()],
    ['POST', '/overrides', ({ input }) => overrides.put(read(z.object({ service }), input).service, input)],
    ['DELETE', '/overrides', ({ input }) => overrides.clear(read(oneService, input).service)],
    [
      'POST',
      '/heal',
      ({ input }) => control.heal(read(z.strictObject({ load: flag.optional(), processes: flag.optional() }), input)),
    ],
  ];
}

async function inputOf({ raw, query }: FastifyRequest): Promise<unknown> {
  const body = (await readBody(raw)) ?? {};
  if (typeof body !== 'object' || Array.isArray(body)) throw new HttpError(400, 'The body must be a JSON object');
  return { ...(query as object), ...body };
}

/** Routes below `/api`. They have a scope of their own so as to read bodies as the actuator does: whatever `curl -d` sends. */
export function controlRoutes(
  control: Control,
  platform: Platform,
  routes: readonly Route[] = routesOf(control),
): FastifyPluginCallback {
  return (scope, _options, done) => {
    scope.removeAllContentTypeParsers();
    scope.addContentTypeParser('*', (_request, _payload, leaveUnread) => leaveUnread(null));
    for (const [method, path, handle, status = 200] of routes) {
      scope.route({
        method,
        url: `/api${path}`,
        async handler(request, reply) {
          void reply.header('cache-control', 'no-store');
          try {
            if (method !== 'GET') platform.guard(request);
            const input = await inputOf(request);
            await control.lookAround();
            const result = await handle({ params: request.params as Call['params'], input });
            return await reply.code(status).send(result);
          } catch (error) {
            const refusal = error instanceof FaultError ? new HttpError(400, error.message) : error;
            if (!(refusal instanceof HttpError)) throw error;
            if (!request.raw.complete) reply.raw.shouldKeepAlive = false;
            return reply.code(refusal.getStatus()).send(refusal.getResponse());
          }
        },
      });
    }
    done();
  };
}
