import { z } from 'zod';
import { Bus } from '#libs/bus';
import { CodedError, maskUrl } from '#libs/core';
import type { EndpointCall } from './actuator/endpoint.js';
import { HttpError } from './http/replies.js';
import type { Platform } from './platform.js';

const STATUS_OF: Readonly<Record<string, number>> = { BUS_UNAVAILABLE: 503, BAD_DESTINATION: 400 };

const setting = z.object({
  name: z.string().min(1).max(1024),
  value: z.union([z.string(), z.number(), z.boolean()]).transform(String),
});

/** `/busrefresh/fares/8085`, `/busrefresh/fares:8085` and the older `?destination=fares:8085` are all the same. */
const destinationIn = ({ segments, query }: EndpointCall): string =>
  segments.join(':') || (query.get('destination') ?? '');

function refuse(error: unknown, otherwise: number): never {
  if (!(error instanceof CodedError)) throw error;
  const { code, message } = error as CodedError;
  throw new HttpError(STATUS_OF[code] ?? otherwise, maskUrl(message));
}

/** Puts the app on the bus once it listens, and adds the bus's actuator endpoints. */
export function joinBus(platform: Omit<Platform, 'bus'>): Bus {
  const { name, settings, clock } = platform;
  const bus = new Bus(name, { settings, clock, log: platform.logger('bus') });
  platform.onListening((port) => bus.start(port));
  if (!bus.isEnabled) return bus;

  const refresh = (call: EndpointCall): Promise<void> =>
    bus.refresh(destinationIn(call)).catch((error) => refuse(error, 500));
  const setValue = (call: EndpointCall): Promise<void> => {
    const { data } = setting.safeParse(call.body);
    if (!data) throw new HttpError(400, 'Send one setting as {"name": "the.key", "value": "its value"}');
    return bus.setValue(data.name, data.value, destinationIn(call)).catch((error) => refuse(error, 400));
  };
  // The ids with a dash are those of Spring Cloud before 2020.
  for (const id of ['busrefresh', 'bus-refresh'])
    platform.addEndpoint({ id, method: 'POST', path: '/*', handle: refresh });
  for (const id of ['busenv', 'bus-env']) platform.addEndpoint({ id, method: 'POST', path: '/*', handle: setValue });
  platform.addEndpoint({ id: 'busevents', method: 'GET', handle: () => ({ events: bus.events }) });
  platform.addHealthCheck('bus', () => bus.health());
  // The hub's connections must end before the HTTP server waits for its own.
  platform.stopping.onCancel(() => void bus.stop());
  platform.onShutdown(() => bus.stop());
  return bus;
}
