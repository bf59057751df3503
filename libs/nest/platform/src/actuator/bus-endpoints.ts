import { z } from 'zod';
import type { Bus } from '#libs/bus';
import { CodedError, maskUrl } from '#libs/core';
import { HttpError } from '../http/replies.js';
import type { Endpoint, EndpointCall } from './endpoint.js';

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

export function busEndpoints(bus: Bus): Endpoint[] {
  const refresh = (call: EndpointCall): Promise<void> =>
    bus.refresh(destinationIn(call)).catch((error) => refuse(error, 500));
  const setValue = (call: EndpointCall): Promise<void> => {
    const { data } = setting.safeParse(call.body);
    if (!data) throw new HttpError(400, 'Send one setting as {"name": "the.key", "value": "its value"}');
    return bus.setValue(data.name, data.value, destinationIn(call)).catch((error) => refuse(error, 400));
  };
  return [
    { id: 'busrefresh', method: 'POST', path: '/*', handle: refresh },
    { id: 'busenv', method: 'POST', path: '/*', handle: setValue },
    { id: 'busevents', method: 'GET', handle: () => ({ events: bus.events }) },
    // The names of Spring Cloud before 2020.
    { id: 'bus-refresh', method: 'POST', path: '/*', handle: refresh },
    { id: 'bus-env', method: 'POST', path: '/*', handle: setValue },
  ];
}
