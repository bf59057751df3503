import { type ActiveFault, type FaultReport, parseFault } from '#libs/chaos';
import { CodedError } from '#libs/core';
import type { Endpoint, EndpointCall } from '../actuator/endpoint.js';
import { HttpError } from '../http/replies.js';
import type { AppFaults } from './app-faults.js';

export function faultEndpoints(faults: AppFaults): Endpoint[] {
  function add({ body, params: { id }, query, response }: EndpointCall): FaultReport {
    if (id !== undefined && !/^[\w-]{1,40}$/.test(id))
      throw new HttpError(400, 'An id has at most 40 letters, digits and dashes');
    try {
      const active = faults.add(parseFault(body), id, id !== undefined && query.get('hidden') === 'true');
      response.statusCode = 201;
      return active.report();
    } catch (error) {
      if (!(error instanceof CodedError)) throw error;
      throw new HttpError(error.code === 'BAD_FAULT' ? 400 : 409, error.message);
    }
  }

  function named({ params: { id = '' } }: EndpointCall): ActiveFault {
    const active = faults.set.find(id);
    if (!active) throw new HttpError(404, `There is no fault ${JSON.stringify(id)}. It may have expired`);
    return active;
  }

  /** The one way to learn that a crash has hit: afterwards there is nobody to ask. */
  function atEnd(call: EndpointCall): Promise<FaultReport> {
    const active = named(call);
    return new Promise((resolve) =>
      call.response.once(
        'close',
        active.onEnd(() => resolve(active.report())),
      ),
    );
  }

  function remove(call: EndpointCall): { removed: number } {
    named(call).end('removed');
    return { removed: 1 };
  }

  const id = 'faults';
  return [
    { id, method: 'GET', handle: () => faults.report() },
    { id, method: 'POST', handle: add },
    { id, method: 'DELETE', handle: () => ({ removed: faults.set.clear(faults.set.listed) }) },
    { id, method: 'PUT', path: '/:id', handle: add },
    { id, method: 'DELETE', path: '/:id', handle: remove },
    { id, method: 'GET', path: '/:id/end', handle: atEnd },
  ];
}
