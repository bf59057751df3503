import type { IncomingMessage } from 'node:http';
import { Injectable } from '@nestjs/common';
import { Breakers } from '#libs/breaker';
import { Bus } from '#libs/bus';
import type { DatabaseFaults } from '#libs/chaos';
import { Outbound } from '#libs/client';
import { Settings } from '#libs/config';
import { type Cancellation, Clock, type HealthCheck, type Logger } from '#libs/core';
import { Discovery } from '#libs/discovery';
import { type Span, Tracing } from '#libs/tracing';
import { Actuator } from '../actuator/actuator.js';
import type { Endpoint } from '../actuator/endpoint.js';
import { HealthChecks } from '../actuator/health.js';
import { AppIdentity } from '../app-identity.js';
import { AppFaults } from '../faults/app-faults.js';
import { ControlGuard } from '../http/control-guard.js';
import { Lifecycle } from '../lifecycle/lifecycle.js';
import { Logs } from '../logging/logs.js';
import type { Meter } from '../metrics/meter.js';
import { Meters } from '../metrics/meters.js';

/** The injectables of `TarmacModule` in one object. It is abstract so that a test can implement it. */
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
  /** Runs once the app listens. */
  abstract onListening(task: (port: number) => void): void;
  /** Runs after the last request has been answered. Tasks run in reverse order. */
  abstract onShutdown(task: () => unknown): void;
  /** @internal */
  abstract addEndpoint(endpoint: Endpoint): void;
  /** @internal */
  abstract addMeter(meter: Meter): void;
  /** @internal */
  abstract databaseFaults(): DatabaseFaults;
  /** @internal */
  abstract guard(request: Pick<IncomingMessage, 'headers'>): void;
}

/** @internal */
@Injectable()
export class InjectedPlatform implements Platform {
  readonly name: string;
  readonly stopping: Cancellation;

  constructor(
    readonly settings: Settings,
    readonly clock: Clock,
    readonly tracing: Tracing,
    readonly discovery: Discovery,
    readonly breakers: Breakers,
    readonly outbound: Outbound,
    readonly bus: Bus,
    private readonly logs: Logs,
    private readonly health: HealthChecks,
    private readonly lifecycle: Lifecycle,
    private readonly actuator: Actuator,
    private readonly meters: Meters,
    private readonly faults: AppFaults,
    private readonly control: ControlGuard,
    app: AppIdentity,
  ) {
    this.name = app.name;
    this.stopping = lifecycle.stopping;
  }

  readonly logger: Platform['logger'] = (name, span) => this.logs.logger(name, span);
  readonly addHealthCheck: Platform['addHealthCheck'] = (name, check) => this.health.add(name, check);
  readonly onListening: Platform['onListening'] = (task) => this.lifecycle.onListening(task);
  readonly onShutdown: Platform['onShutdown'] = (task) => void this.lifecycle.shutdownTasks.unshift(task);
  readonly addEndpoint: Platform['addEndpoint'] = (endpoint) => this.actuator.add(endpoint);
  readonly addMeter: Platform['addMeter'] = (meter) => this.meters.add(meter);
  readonly databaseFaults: Platform['databaseFaults'] = () => this.faults.forDatabase();
  readonly guard: Platform['guard'] = (request) => this.control.check(request);
}
