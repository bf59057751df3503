import { writeFileSync } from 'node:fs';
import { join } from 'node:path';
import type { TestSandbox } from '#libs/testing';

/** The breaker's timeout covers two attempts, or the gateway would warn. */
export const LONG_TIMEOUTS = `
hystrix.command.default.execution.isolation.thread.timeoutInMilliseconds=60000
hystrix.command.DirectFlightConnectionServiceClient#getDirectFlightConnections().execution.isolation.thread.timeoutInMilliseconds=60000
direct-flight-connection-service.ribbon.ReadTimeout=20000
ribbon.ConnectTimeout=10000
ribbon.ReadTimeout=20000
flight-aggregation-frontend.ribbon.ReadTimeout=20000
`;

/** For tests in which timeouts are not the point: on a starved machine a healthy call can take over a second. */
export function useLongTimeouts(sandbox: TestSandbox): void {
  writeFileSync(join(sandbox.config, 'application-default.properties'), LONG_TIMEOUTS);
}
