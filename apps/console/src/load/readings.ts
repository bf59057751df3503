import type { StreamEvent } from '#libs/breaker';
import type { Readings } from '#libs/load';
import type { Turbine } from '../turbine/turbine.js';

const isBusyBreaker = (event: StreamEvent): boolean =>
  event['type'] === 'HystrixCommand' && Number(event['requestCount']) + Number(event['rollingCountShortCircuited']) > 0;

/** Spring's own stream has only the flag. */
function stateOf({ circuitState, isCircuitBreakerOpen }: StreamEvent): string {
  if (typeof circuitState === 'string') return circuitState;
  return isCircuitBreakerOpen === true ? 'OPEN' : 'CLOSED';
}

/** One entry for each breaker of each instance. */
export function busyBreakers(turbine: Turbine): Readings['breakers'] {
  return turbine
    .status()
    .flatMap(({ name }) => turbine.cluster(name)?.hostEvents() ?? [])
    .flatMap(({ events }) => events.filter(isBusyBreaker))
    .map((event) => ({ name: String(event['name']), state: stateOf(event) }));
}
