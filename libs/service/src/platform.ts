import type { IncomingMessage } from 'node:http';
import type { Breakers } from '#libs/breaker';
import type { Bus } from '#libs/bus';
import type { DatabaseFaults } from '#libs/chaos';
import type { Outbound } from '#libs/client';
import type { Settings } from '#libs/config';
import type { Cancellation, Clock, HealthCheck, Logger } from '#libs/core';
import type { Discovery } from '#libs/discovery';
import type { Span, Tracing } from '#libs/tracing';
import type { Endpoint } from './actuator/endpoint.js';
import type { Meter } from './metrics/meter.js';

/** All that an app gets from the platform. It is a class so that Nest can inject it into any provider. */
export abstract class Platform {
  abstract readonly name: string;
  abstract readonly settings: Settings;
  abstract readonly clock: Clock;
  abstract readonly tracing: Tracing;
  abstract readonly discovery: Discovery;
  abstract readonly breakers: Breakers;
  abstract readonly outbound: Outbound;
  /** @internal */
  abstract readonly bus: Bus;
  /** Cancelled when shutdown begins. End open streams then, or shutdown waits for them. */
  abstract readonly stopping: Cancellation;

  /** Lines carry the ids of `span`, or else of the current span. */
  abstract logger(name: string, span?: Span): Logger;
  abstract addHealthCheck(name: string, check: HealthCheck): void;
  /** @internal */
  abstract addEndpoint(endpoint: Endpoint): void;
  /** @internal */
  abstract addMeter(meter: Meter): void;
  /** @internal Says that the app has a database, so that `database` faults can be aimed at it. Its store must ask the result. */
  abstract databaseFaults(): DatabaseFaults;
  /** Runs once the app listens. */
  abstract onListening(task: (port: number) => void): void;
  /** Runs after the last request has been answered. Tasks run in reverse order. */
  abstract onShutdown(task: () => unknown): void;
  /** @internal Throws a 403 unless the request may change the platform. */
  abstract guard(request: Pick<IncomingMessage, 'headers'>): void;
}
