import { type Clock, type Health, type Logger, loginProblem, sleep } from '#libs/core';
import { splitList } from '../binding/coerce.js';
import { httpUrl } from '../binding/credentials.js';
import { type PropertySource, SettingsError } from '../property-source.js';
import type { SettingsView } from '../snapshot.js';
import { bootSettings, type ClientSettings, clientSettings } from './client-settings.js';
import { discoverServers } from './discover-servers.js';
import { requestSources, ServerFailure } from './server-request.js';

const WAIT_PAUSE_MS = 200;
const LONGEST_PAUSE_MS = 5000;
const WAIT_REMINDER_MS = 10_000;

const mayPass = ({ kind }: ServerFailure): boolean => kind === 'absent' || kind === 'failing';

/** The app's link to its config servers. */
export class ConfigClient {
  readonly isEnabled: boolean;
  /** Whether the server was named by `spring.config.import`, under which Spring ranks its values differently. */
  readonly isImported: boolean;
  private readonly settings: ClientSettings;
  private lastOutcome: Health = { status: 'UNKNOWN', details: { enabled: false } };

  constructor(
    private readonly view: SettingsView,
    private readonly name: string,
    private readonly log: Logger,
    private readonly clock: Clock,
  ) {
    this.settings = view.bind(clientSettings);
    this.isEnabled = this.settings.enabled;
    const [first, ...others] = view.bind(bootSettings).config.import;
    this.isImported = first !== undefined;
    if (first === undefined) return;
    const [, optional, uris] = /^(optional:)?configserver:(.*)$/.exec([first, ...others].join()) ?? [];
    if (uris === undefined || !splitList(uris).every((uri) => httpUrl.safeParse(uri).success)) {
      const login = loginProblem(uris ?? '');
      if (login) throw new SettingsError('INVALID_SETTING', `spring.config.import names a server, but ${login}`);
      const problem = 'spring.config.import must be configserver:URL. Name files in spring.config.additional-location';
      throw new SettingsError('INVALID_SETTING', problem);
    }
    if (uris !== '') this.settings.uri = splitList(uris);
    // As in Spring, fail-fast=false does not make a required import optional.
    this.settings.failFast = this.settings.failFast || (optional ? false : undefined);
  }

  health(): Health {
    return this.lastOutcome;
  }

  async servers(): Promise<string[]> {
    const { discovery, uri, username, password } = this.settings;
    if (!this.isEnabled) return [];
    return (discovery.enabled ? await discoverServers(this.view, discovery.serviceId) : uri).map((server) => {
      const url = new URL(server);
      if (password && !url.password) {
        url.username = encodeURIComponent(username);
        url.password = encodeURIComponent(password);
      }
      return url.href.replace(/\/$/, '');
    });
  }

  /** One round of the servers and labels. */
  async fetch(profiles: readonly string[], query?: string): Promise<PropertySource[]> {
    try {
      const sources = await this.tryLabels(profiles, query);
      this.lastOutcome = { status: 'UP', details: { propertySources: sources.map(({ name }) => name) } };
      return sources;
    } catch (error) {
      if (error instanceof ServerFailure) this.lastOutcome = { status: 'UNKNOWN', details: { error: error.message } };
      throw error;
    }
  }

  /** The first fetch, which waits, retries or does without, as `fail-fast` says. */
  async fetchAtStart(profiles: readonly string[]): Promise<PropertySource[]> {
    const { failFast, retry, startWithoutOptional } = this.settings;
    let remindAtMs = 0;
    let pauseMs = WAIT_PAUSE_MS;
    for (let attempt = 1; ; attempt++) {
      try {
        return await this.fetch(profiles, startWithoutOptional ? '?withoutOptional' : '');
      } catch (error) {
        if (!(error instanceof ServerFailure) || error.kind === 'broken-file') throw error;
        if (failFast === false) {
          this.log.warn(`${error.message}. Starting without its settings`);
          return [];
        }
        if (!mayPass(error)) throw error;
        if (failFast && attempt >= retry.maxAttempts) {
          throw new SettingsError('CONFIG_UNAVAILABLE', `${error.message}. Gave up after ${attempt} tries (fail-fast)`);
        }
        if (failFast || this.clock.nowMs() >= remindAtMs) {
          this.log.info(`Waiting for the config server. ${error.message}`);
          remindAtMs = this.clock.nowMs() + WAIT_REMINDER_MS;
        }
        const backOffMs = Math.min(retry.initialInterval * retry.multiplier ** (attempt - 1), retry.maxInterval);
        // A server that is just starting should be found at once. One that is there and fails is asked ever less often.
        pauseMs = error.kind === 'failing' ? Math.min(pauseMs * 2, LONGEST_PAUSE_MS) : WAIT_PAUSE_MS;
        await sleep(this.clock, failFast ? backOffMs : pauseMs);
      }
    }
  }

  private async tryLabels(profiles: readonly string[], query?: string): Promise<PropertySource[]> {
    const { name, profile, label } = this.settings;
    const uris = await this.servers();
    const steps = [name || this.name, profile || profiles.join()];
    for (const early of label.slice(0, -1)) {
      try {
        return await this.tryServers(uris, [...steps, early], query);
      } catch (error) {
        if (!(error instanceof ServerFailure && error.kind === 'not-found')) throw error;
      }
    }
    return this.tryServers(uris, [...steps, ...label.slice(-1)], query);
  }

  private async tryServers(
    uris: readonly string[],
    steps: readonly string[],
    query?: string,
  ): Promise<PropertySource[]> {
    const failures: ServerFailure[] = [];
    for (const uri of uris) {
      try {
        return await requestSources(uri, steps, this.settings, query);
      } catch (error) {
        if (!(error instanceof ServerFailure)) throw error;
        if (error.kind !== 'absent' && this.settings.multipleUriStrategy !== 'always') throw error;
        failures.push(error);
      }
    }
    // A server that answered knows more about the cause than one that did not.
    const kind = failures.some((failure) => failure.kind === 'failing') ? 'failing' : 'absent';
    throw (
      failures.find((failure) => !mayPass(failure)) ??
      new ServerFailure(kind, failures.map(({ message }) => message).join('. '))
    );
  }
}
