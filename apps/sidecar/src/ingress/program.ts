import { Injectable, type OnApplicationShutdown } from '@nestjs/common';
import { Breakers } from '#libs/breaker';
import { type DirectHosts, Outbound } from '#libs/client';
import { Settings, SettingsError } from '#libs/config';
import { addressOf, type Cancellation, Clock, fixed, isLoopback } from '#libs/core';
import { AppIdentity } from '#libs/nest';
import type { HttpRequest, HttpResponse } from '#libs/pool';
import { programSettings } from '../settings.js';

/** No read timeout: the program's callers have their own, and it may stand at a breakpoint. */
const LIMITS = { connectTimeoutMs: 2000, readTimeoutMs: 0, waitMs: 0, maxPerHost: 4096, maxTotal: 4096 };

/** The program behind this sidecar: where it listens, and the connections to it. */
@Injectable()
export class Program implements OnApplicationShutdown {
  readonly name: string;
  readonly host: string;
  readonly port: number;
  readonly origin: string;
  private readonly connections: DirectHosts;

  constructor(app: AppIdentity, settings: Settings, breakers: Breakers, clock: Clock) {
    const { hostname, port } = settings.bind(programSettings);
    if (port === app.port && isLoopback(hostname)) {
      const problem = `sidecar.port is ${port}, and so is server.port: the sidecar would pass requests on to itself`;
      throw new SettingsError('INVALID_SETTING', problem);
    }
    this.name = app.name.toLowerCase();
    this.host = hostname;
    this.port = port;
    this.origin = `http://${addressOf(this)}`;
    // To the platform the two are one instance, so this hop gets no span and no edge on the map.
    this.connections = new Outbound({ breakers, clock }).direct(fixed(LIMITS));
  }

  send(request: HttpRequest, cancellation: Cancellation): Promise<HttpResponse> {
    return this.connections.send(this.origin, request, { cancellation });
  }

  onApplicationShutdown(): void {
    this.connections.close();
  }
}
