import type { IncomingHttpHeaders, IncomingMessage, ServerResponse } from 'node:http';
import { text } from 'node:stream/consumers';
import { onTestFinished } from 'vitest';
import { Breakers } from '#libs/breaker';
import { Settings } from '#libs/config';
import { serve } from '#libs/testing';
import { Outbound } from '../src/index.js';

export type Handler = (response: ServerResponse, request: IncomingMessage) => unknown;

/** Generous, for tests in which time is not the point. */
const PATIENT = {
  'hystrix.command.default.execution.isolation.thread.timeoutInMilliseconds': 50_000,
  'ribbon.ReadTimeout': 50_000,
  'ribbon.ConnectTimeout': 50_000,
};

export const json =
  (value: unknown, status = 200): Handler =>
  (response) =>
    response.writeHead(status, { 'content-type': 'application/json' }).end(JSON.stringify(value));
export const hangUp: Handler = (response) => response.destroy();

export function outboundWith(values: Record<string, unknown>, more: ConstructorParameters<typeof Outbound>[0] = {}) {
  const settings = Settings.of({ ...PATIENT, ...values });
  const breakers = new Breakers({ settings, clock: more.clock });
  const outbound = new Outbound({ settings, breakers, ...more });
  onTestFinished(() => outbound.close());
  return { settings, breakers, outbound };
}

/** The service `fares`, with one real server for each handler. */
export async function rig(
  handlers: Handler[],
  values: Record<string, unknown> = {},
  more: Parameters<typeof outboundWith>[1] = {},
) {
  const received: { server: number; line: string; headers: IncomingHttpHeaders; body: string }[] = [];
  const servers = await Promise.all(
    handlers.map((handle, server) =>
      serve(async (request, response) => {
        const body = await text(request).catch(() => '(broken)');
        received.push({ server, line: `${request.method} ${request.url}`, headers: request.headers, body });
        handle(response, request);
      }),
    ),
  );
  for (const { close } of servers) onTestFinished(close);
  const listOfServers = servers.map(({ url }) => url).join();
  return { servers, received, ...outboundWith({ 'fares.ribbon.listOfServers': listOfServers, ...values }, more) };
}
