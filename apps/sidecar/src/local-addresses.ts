import { Injectable, type OnModuleInit } from '@nestjs/common';
import { linkEndOf } from '#libs/chaos';
import { Settings } from '#libs/config';
import { CodedError, type Logger, messageOf } from '#libs/core';
import { eurekaClientSettings, serviceUrls } from '#libs/discovery';
import { Links, Logs } from '#libs/nest';
import { LOCAL_PORTS, type ProgramAddresses, programVariables } from '#libs/sandbox';
import { backingServers, SERVER_NAMES, type ServerName, urlThrough } from './backing-servers.js';
import { EgressServer } from './egress/egress-server.js';
import { Program } from './ingress/program.js';
import { OtlpReceiver } from './otlp/otlp-receiver.js';
import { sidecarSettings } from './settings.js';

/** Opens the addresses that only the program uses, and tells the launcher which variables lead to them. */
@Injectable()
export class LocalAddresses implements OnModuleInit {
  private readonly log: Logger;

  constructor(
    private readonly program: Program,
    private readonly egress: EgressServer,
    private readonly otlp: OtlpReceiver,
    private readonly links: Links,
    private readonly settings: Settings,
    logs: Logs,
  ) {
    this.log = logs.logger('sidecar');
  }

  async onModuleInit(): Promise<void> {
    const { name, port } = this.program;
    const servicesPort = await this.open('services', (wanted) => this.egress.listen(wanted ?? 0));
    const otlpPort = await this.open('otlp', (wanted) => this.otlp.listen(wanted ?? 0));
    const named = this.settings.derive(backingServers);
    const urls = { ...named.current };
    for (const server of SERVER_NAMES) urls[server] &&= await this.link(server, urls[server]);
    named.onChange(() =>
      this.log.warn(`A database or broker has new settings, which ${name} gets when it is restarted`),
    );

    const servers = { databaseUrl: urls.postgres, mongoUri: urls.mongo, redisUrl: urls.redis, amqpUrl: urls.rabbitmq };
    const variables = programVariables({ name, port, servicesPort, otlpPort, ...(await this.platform()), ...servers });
    if (process.connected) process.send?.({ type: 'variables', variables });
    this.log.info(`${name} can call services at http://127.0.0.1:${servicesPort}/<service>/`);
  }

  /** The URL by which the program reaches a server: through a link that faults can break, where that is possible. */
  private async link(name: ServerName, url: string): Promise<string> {
    const end = linkEndOf(url);
    if ('problem' in end) {
      this.links.explain(name, end.problem);
      return url;
    }
    return urlThrough(url, await this.open(name, (listenPort) => this.links.through(name, end, { listenPort })));
  }

  private async open<T>(use: keyof typeof LOCAL_PORTS, listen: (port: number | undefined) => Promise<T>): Promise<T> {
    const { firstLocalPort } = this.settings.bind(sidecarSettings);
    const port = firstLocalPort === undefined ? undefined : firstLocalPort + LOCAL_PORTS[use];
    try {
      return await listen(port);
    } catch (cause) {
      if (port === undefined) throw cause;
      const why = /taken|EADDRINUSE/.test(messageOf(cause)) ? 'is taken' : `cannot be opened (${messageOf(cause)})`;
      const advice = 'Stop what uses it, or change tarmac.sidecar.first-local-port.';
      throw new CodedError('PORT_TAKEN', `Port ${port}, the program's address for ${use}, ${why}. ${advice}`);
    }
  }

  private async platform(): Promise<Partial<ProgramAddresses>> {
    const { settings } = this;
    return {
      gatewayUrl: settings.bind(sidecarSettings).gatewayUrl,
      registryUrl: settings.bind(eurekaClientSettings).enabled ? serviceUrls(settings)[0] : undefined,
      configServerUrl: (await settings.configServers())[0],
    };
  }
}
