import { LRUCache } from 'lru-cache';
import { SettingsError } from '#libs/config';
import { AntPattern, type Clock, CodedError, type Logger, maskUrl } from '#libs/core';
import type { GitSettings, RepositorySettings } from '../server-settings.js';
import { Backend, type Coordinates, type Located } from './backend.js';
import { GitBackend } from './git-backend.js';

const PLACEHOLDER = /\{(application|profile|label)\}/g;
/** Copies of repositories whose URI depends on the request. */
const MOST_COPIES = 50;

interface Repository {
  readonly settings: RepositorySettings & { readonly uri: string };
  /** Undefined for a URI with placeholders. */
  readonly backend?: GitBackend;
}

/** Spring's rules: a pattern without a profile takes any, and one with a profile takes a list that starts with it. */
function matcher(patterns: readonly string[]): (coordinates: Coordinates) => boolean {
  const whole = patterns.flatMap((text) => (text.includes('/') ? [text, `${text},*`] : `${text}/*`));
  const compiled = whole.map((text) => new AntPattern(text, '\n'));
  return ({ applications, profiles }) =>
    compiled.some((each) => each.matches(`${applications.join()}/${profiles.join()}`));
}

/** Chooses the git repository for each request: the first of `repos` whose pattern matches, or else that of `uri`. */
export class GitRepositories extends Backend {
  readonly description: string;
  private readonly repositories: readonly (Repository & { readonly serves: (coordinates: Coordinates) => boolean })[];
  private readonly copies = new LRUCache<string, Promise<GitBackend>>({
    max: MOST_COPIES,
    dispose: (copy) => void copy.then((backend) => backend.close()).catch(() => {}),
  });

  constructor(
    { repos, ...main }: GitSettings,
    private readonly clock: Clock,
    private readonly log: Logger,
  ) {
    super();
    const others = Object.entries(repos).map(([name, written]) => {
      const own = typeof written === 'string' ? { ...main, uri: written, searchPaths: [], pattern: [] } : written;
      const { username = main.username, password = main.password, timeout = main.timeout } = own;
      const { refreshRate = main.refreshRate, defaultLabel = main.defaultLabel } = own;
      const settings = { ...own, username, password, timeout, refreshRate, defaultLabel };
      settings.cloneOnStart ||= main.cloneOnStart;
      return {
        ...this.repository(`repos.${name}.uri`, settings),
        serves: matcher(own.pattern.length > 0 ? own.pattern : [name]),
      };
    });
    this.repositories = [...others, { ...this.repository('uri', main), serves: () => true }];
    this.description = this.repositories
      .map(({ backend, settings }) => backend?.description ?? maskUrl(settings.uri))
      .join(', ');
  }

  async open(): Promise<void> {
    for (const backend of this.fixed) await backend.open();
  }

  async locate(coordinates: Coordinates): Promise<Located> {
    const repository = this.repositories.find(({ serves }) => serves(coordinates)) as Repository;
    return (repository.backend ?? (await this.copyFor(repository, coordinates))).locate(coordinates);
  }

  override invalidate(): void {
    for (const backend of this.fixed) backend.invalidate();
    for (const copy of this.copies.values()) copy.then((backend) => backend.invalidate()).catch(() => {});
  }

  /** As in Spring, one team's broken repository does not take the server away from the others. */
  override async check(): Promise<unknown> {
    return this.repositories.at(-1)?.backend?.check();
  }

  override async close(): Promise<void> {
    const copies = [...this.copies.values()].map((copy) => copy.then((backend) => backend.close()));
    await Promise.allSettled([...copies, ...this.fixed.map((backend) => backend.close())]);
  }

  private get fixed(): GitBackend[] {
    return this.repositories.flatMap(({ backend }) => backend ?? []);
  }

  private repository(key: string, given: RepositorySettings): Repository {
    const { uri } = given;
    if (!uri) throw new SettingsError('INVALID_SETTING', `A git backend of spring.cloud.config.server needs ${key}`);
    const backend = uri.match(PLACEHOLDER) ? undefined : new GitBackend(uri, given, this.clock, this.log);
    return { settings: { ...given, uri }, backend };
  }

  private copyFor({ settings }: Repository, { applications, profiles, label }: Coordinates): Promise<GitBackend> {
    const values = {
      application: applications.join(),
      profile: profiles.join(),
      label: label ?? settings.defaultLabel ?? 'main',
    };
    const uri = settings.uri.replace(PLACEHOLDER, (_, name: keyof typeof values) => {
      // A value in the URI's path must not send the server, with its password, to another host.
      if (/^\w[\w.,/-]*$/.test(values[name])) return values[name];
      throw new CodedError(
        'BAD_PATH',
        `The ${name} ${JSON.stringify(values[name])} cannot be part of a repository's URI`,
      );
    });
    let copy = this.copies.get(uri);
    if (!copy) {
      const backend = new GitBackend(uri, { ...settings, cloneOnStart: false }, this.clock, this.log);
      this.copies.set(uri, (copy = backend.open().then(() => backend)));
    }
    return copy;
  }
}
