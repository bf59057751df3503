import type { Settings } from '#libs/config';
import { applicationSettings, serverSettings } from './service-settings.js';

/** What the app is called and where it is meant to serve. These settings are read once, at start. */
export class AppIdentity {
  readonly name: string;
  /** Gone once settings give the app another name. */
  readonly shortName: string | undefined;
  readonly address: string;
  readonly port: number | undefined;
  readonly contextPath: string;

  constructor(settings: Settings, defaults: { name: string; shortName?: string }) {
    const server = settings.bind(serverSettings);
    this.name = settings.bind(applicationSettings).name ?? defaults.name;
    this.shortName = this.name.toLowerCase() === defaults.name ? defaults.shortName : undefined;
    this.address = server.address;
    this.port = server.port;
    this.contextPath = server.servlet.contextPath ?? server.contextPath;
  }
}
