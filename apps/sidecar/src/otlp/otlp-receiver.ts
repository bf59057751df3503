import type { IncomingHttpHeaders } from 'node:http';
import { Injectable, type OnApplicationShutdown } from '@nestjs/common';
import { Settings } from '#libs/config';
import { Clock, type Logger } from '#libs/core';
import { controlSettings, createHttpServer, Logs, refusalOf } from '#libs/nest';
import { Collector, OtlpServer } from '#libs/otlp';
import { ProgramTelemetry } from './program-telemetry.js';

const NOT_THE_PROGRAM =
  'This address is for the program behind the sidecar, and not for web pages. ' +
  'Its Host must be localhost, an IP address, or a name in tarmac.control.hosts';

/** The local address to which the program's OpenTelemetry SDK sends its spans and log records. */
@Injectable()
export class OtlpReceiver implements OnApplicationShutdown {
  private readonly server: OtlpServer;
  private readonly log: Logger;

  constructor(destinations: ProgramTelemetry, settings: Settings, clock: Clock, logs: Logs) {
    const control = settings.watch(controlSettings);
    // An SDK knows no token, and needs none on loopback.
    const guard = (headers: IncomingHttpHeaders): string | undefined =>
      refusalOf(headers, '127.0.0.1', { trustedNetwork: false, hosts: control.current.hosts }) && NOT_THE_PROGRAM;
    this.log = logs.logger('sidecar');
    const collector = new Collector({ destinations, guard, clock, log: logs.logger('otlp') });
    this.server = new OtlpServer(collector, createHttpServer);
  }

  async listen(wanted: number): Promise<number> {
    const port = await this.server.listen(wanted);
    this.log.info(`Taking OpenTelemetry's spans and log records at http://127.0.0.1:${port}`);
    return port;
  }

  onApplicationShutdown(): void {
    this.server.close();
  }
}
