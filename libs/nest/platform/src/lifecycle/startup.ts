import type { Server } from 'node:http';
import { type AddressInfo, isIP } from 'node:net';
import { Injectable, Logger, type OnApplicationBootstrap } from '@nestjs/common';
import { HttpAdapterHost } from '@nestjs/core';
import { Bus } from '#libs/bus';
import { Settings } from '#libs/config';
import { addressOf } from '#libs/core';
import { EurekaClient } from '#libs/discovery';
import { Tracer } from '#libs/tracing';
import { Actuator } from '../actuator/actuator.js';
import { HealthChecks } from '../actuator/health.js';
import { AppIdentity } from '../app-identity.js';
import { AppFaults } from '../faults/app-faults.js';
import { serverSettings } from '../service-settings.js';
import { joinLauncher } from './launcher.js';
import { Lifecycle } from './lifecycle.js';
import { Shutdown } from './shutdown.js';

/** Tells the rest of the platform about this instance, once it takes requests. */
@Injectable()
export class Startup implements OnApplicationBootstrap {
  private readonly log = new Logger('service');

  constructor(
    private readonly host: HttpAdapterHost,
    private readonly app: AppIdentity,
    private readonly settings: Settings,
    private readonly tracer: Tracer,
    private readonly discovery: EurekaClient,
    private readonly bus: Bus,
    private readonly actuator: Actuator,
    private readonly health: HealthChecks,
    private readonly faults: AppFaults,
    private readonly lifecycle: Lifecycle,
    private readonly shutdown: Shutdown,
  ) {}

  async onApplicationBootstrap(): Promise<void> {
    this.settings.refuseUnhonouredProtections();
    await this.faults.readFile();
    const server = this.host.httpAdapter?.getHttpServer() as Server | undefined;
    // Without HTTP there is no lease to take, but settings are still refreshed.
    if (!server) return this.bus.start(0);
    const { maxHttpRequestHeaderSize, maxHttpHeaderSize } = this.settings.bind(serverSettings);
    const maxHeaderSize = maxHttpRequestHeaderSize ?? maxHttpHeaderSize ?? 0;
    // The server is older than the settings. It looks at this option for each new connection.
    if (maxHeaderSize > 0) Object.assign(server, { maxHeaderSize });
    server.once('listening', () => {
      const bound = server.address() as AddressInfo | string;
      if (typeof bound === 'string')
        return this.log.warn(`${bound} is no TCP port, so the app joins no registry or bus`);
      this.announce(bound);
      joinLauncher(server, () => this.shutdown.drain());
    });
  }

  private announce(bound: AddressInfo): void {
    const { app, faults } = this;
    const { port } = bound;
    const address = isIP(app.address) ? bound.address : app.address;
    faults.start(port);
    this.tracer.listeningOn(address, port);
    this.discovery.register({
      port,
      address,
      actuatorPath: app.contextPath + this.actuator.basePath,
      health: () => this.health.report(),
      losesHeartbeat: () => faults.losesHeartbeat(),
    });
    this.bus.start(port);
    for (const task of this.lifecycle.listeningTasks) task(port);

    this.settings.reportUnknownKeys();
    const url = `http://${addressOf({ host: address, port })}`;
    if (app.port && app.port !== port)
      this.log.warn(`server.port is ${app.port}, but the app's code listens on ${url}`);
    if (this.settings.get('server.address') && app.address !== address)
      this.log.warn(`server.address is ${app.address}, but the app's code listens on ${url}`);
    this.log.log(`Started ${app.name} on ${url} in ${process.uptime().toFixed(1)} s`);
  }
}
