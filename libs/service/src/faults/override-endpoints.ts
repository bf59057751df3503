import { type InstanceOverrides, Overrides, parseOverrideOrder } from '#libs/chaos';
import { CodedError, maskUrl } from '#libs/core';
import type { Endpoint, EndpointCall } from '../actuator/endpoint.js';
import { HttpError } from '../http/replies.js';
import type { Platform } from '../platform.js';

export function overrideEndpoints(platform: Platform): Endpoint[] {
  const overrides = new Overrides(platform.settings, platform.clock, platform.logger('config'));
  const report = (): InstanceOverrides => ({
    overrides: overrides.list(),
    breakers: platform.breakers.commands().map(({ key }) => key),
  });

  function put({ body }: EndpointCall): InstanceOverrides {
    try {
      overrides.put(parseOverrideOrder(body));
    } catch (error) {
      throw error instanceof CodedError ? new HttpError(400, maskUrl(error.message)) : error;
    }
    return report();
  }

  const id = 'overrides';
  return [
    { id, method: 'GET', handle: report },
    { id, method: 'POST', handle: put },
    { id, method: 'DELETE', handle: () => ({ removed: overrides.clear() }) },
  ];
}
