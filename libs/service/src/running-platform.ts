import type { IncomingMessage } from 'node:http';
import { Breakers } from '#libs/breaker';
import type { Bus } from '#libs/bus';
import type { DatabaseFaults } from '#libs/chaos';
import { Outbound } from '#libs/client';
import type { Settings } from '#libs/config';
import { Cancellation, type Clock, CodedError, type HealthCheck, type Live, type Logger, sleep } from '#libs/core';
import { EurekaClient } from '#libs/discovery';
import { type Span, Tracer } from '#libs/tracing';
import { Actuator } from './actuator/actuator.js';
import type { Endpoint } from './actuator/endpoint.js';
import { HealthChecks } from './actuator/health.js';
import { standardEndpoints } from './actuator/standard-endpoints.js';
import { AppFaults } from './faults/app-faults.js';
import { faultEndpoints } from './faults/fault-endpoints.js';
import { overrideEndpoints } from './faults/override-endpoints.js';
import { type ControlRules, refusalOf } from './http/control-guard.js';
import { FrontDoor } from './http/front-door.js';
import { HttpError } from './http/replies.js';
import { joinBus } from './join-bus.js';
import { loggingSettings } from './logging/log-levels.js';
import type { Logs } from './logging/logs.js';
import { breakerMeters } from './metrics/breaker-meters.js';
import type { Meter } from './metrics/meter.js';
import { processMeters } from './metrics/process-meters.js';
import { RecentRequests } from './metrics/recent-requests.js';
import { RequestTimers } from './metrics/request-timers.js';
import type { Platform } from './platform.js';
import { applicationSettings, controlSettings, serverSettings } from './service-settings.js';

/** Builds the platform's parts for one process, and joins them up. */
export class RunningPlatform implements Platform {
  readonly name: string;
  readonly address: string;
  readonly tracing: Tracer;
  readonly discovery: EurekaClient;
  readonly breakers: Breakers;
  readonly outbound: Outbound;
  readonly bus: Bus;
  readonly frontDoor: FrontDoor;
  readonly faults: AppFaults;
  readonly stopping = new Cancellation();
  private readonly contextPath: string;
  private readonly actuator: Actuator;
  private readonly health: HealthChecks;
  private readonly control: Live<ControlRules>;
  private readonly meters: Meter[] = [...processMeters];
  private readonly listeningTasks: ((port: number) => void)[] = [];
  private readonly shutdownTasks: (() => unknown)[] = [];

  constructor(
    readonly settings: Settings,
    readonly clock: Clock,
    private readonly logs: Logs,
  ) {
    const server = settings.bind(serverSettings);
    const name = (this.name = settings.bind(applicationSettings).name);
    const contextPath = (this.contextPath = server.servlet.contextPath ?? server.contextPath);
    this.address = server.address;
    this.control = settings.watch(controlSettings);

    const tracing = (this.tracing = new Tracer({ name, settings, log: this.logger('tracing') }));
    const discovery = (this.discovery = new EurekaClient({ name, settings, clock, log: this.logger('discovery') }));
    const breakers = (this.breakers = new Breakers({ settings, clock, log: this.logger('breaker') }));
    this.outbound = new Outbound({ settings, discovery, breakers, tracing, clock, log: this.logger('client') });
    this.followLogSettings();

    const health = (this.health = new HealthChecks(clock));
    health.add('configServer', () => settings.health());
    health.add('discovery', () => discovery.health());
    health.add('zipkin', () => tracing.health());

    const timers = new RequestTimers();
    const recent = new RecentRequests(clock);
    this.meters.push(timers.meter, ...breakerMeters(breakers));
    const actuator = (this.actuator = new Actuator(
      settings,
      contextPath,
      (request) => this.guard(request),
      this.logger('actuator'),
    ));
    for (const endpoint of standardEndpoints(this, { logs, health, meters: this.meters, recent }))
      actuator.add(endpoint);
    const faults = (this.faults = new AppFaults(this, { tracer: tracing, discovery, control: this.control }));
    for (const endpoint of [...faultEndpoints(faults), ...overrideEndpoints(this)]) actuator.add(endpoint);
    this.frontDoor = new FrontDoor({ platform: this, tracer: tracing, actuator, faults, timers, recent, contextPath });
    this.bus = joinBus(this);
  }

  logger(name: string, span?: Span): Logger {
    return this.logs.logger(name, span);
  }

  addHealthCheck(name: string, check: HealthCheck): void {
    this.health.add(name, check);
  }

  addEndpoint(endpoint: Endpoint): void {
    this.actuator.add(endpoint);
  }

  addMeter(meter: Meter): void {
    this.meters.push(meter);
  }

  databaseFaults(): DatabaseFaults {
    return this.faults.forDatabase();
  }

  onListening(task: (port: number) => void): void {
    this.listeningTasks.push(task);
  }

  onShutdown(task: () => unknown): void {
    this.shutdownTasks.unshift(task);
  }

  guard({ headers }: Pick<IncomingMessage, 'headers'>): void {
    const refusal = refusalOf(headers, this.address, this.control.current);
    if (refusal !== undefined) throw new HttpError(403, refusal);
  }

  /** Tells the rest of the platform that this instance now takes requests. */
  announce(port: number): void {
    const actuatorPath = this.contextPath + this.actuator.basePath;
    this.tracing.listeningOn(this.address, port);
    this.discovery.register({
      port,
      address: this.address,
      actuatorPath,
      health: () => this.health.report(),
      losesHeartbeat: () => this.faults.losesHeartbeat(),
    });
    for (const task of this.listeningTasks) task(port);
  }

  /** Leaves the registry first and closes the app's own things last, so that no caller sees a failure. */
  async shutDown(lingerMs: number, finishRequests: () => Promise<void>): Promise<void> {
    const steps = [
      () => this.discovery.stop(),
      // Callers hear of it a moment later, and a write that meets a closed port is not sent again.
      () => this.discovery.takesLease && sleep(this.clock, lingerMs),
      () => this.stopping.cancel(new CodedError('SHUTTING_DOWN', `${this.name} is shutting down`)),
      () => this.breakers.close(),
      finishRequests,
      ...this.shutdownTasks,
      () => this.outbound.close(),
      () => this.tracing.close(),
    ];
    for (const step of steps) {
      try {
        await step();
      } catch (error) {
        this.logger('service').warn('A step of the shutdown failed', error);
      }
    }
  }

  private followLogSettings(): void {
    const { logs } = this;
    const logging = this.settings.watch(loggingSettings);
    logs.serviceName = this.settings.get('spring.zipkin.service.name') ?? this.name;
    logs.currentSpan = () => this.tracing.current();
    logs.levels.configure(logging.current.level);
    logging.onChange(({ level }) => logs.levels.configure(level));
  }
}
