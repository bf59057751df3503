import { createHash, randomUUID } from 'node:crypto';
import { rm } from 'node:fs/promises';
import { tmpdir } from 'node:os';
import { join, posix } from 'node:path';
import { type ConfigFolder, fileTooLarge, type FolderFile, pathOfLocation, SettingsError } from '#libs/config';
import { AntPattern, basicAuth, type Clock, CodedError, type Logger, messageOf } from '#libs/core';
import type { RepositorySettings } from '../server-settings.js';
import { Backend, type Coordinates, expandLocation, type Located } from './backend.js';
import { type Commit, GitCopy } from './git-copy.js';

const MAX_LINK_HOPS = 8;
const TIMEOUT_MS = 5000;
/** After a failed fetch, requests get the old copy at once instead of each waiting for the remote. */
const REST_AFTER_FAILURE_MS = 5000;

/** The folders of a commit that a search path names; it may hold `*`. */
function foldersMatching(searchPath: string, { files }: Commit): string[] {
  const path = posix.join('/', searchPath, '/').slice(1, -1);
  if (!path.includes('*')) return [path];
  const pattern = new AntPattern(path);
  const folders = new Set(Array.from(files.keys(), (file) => posix.dirname(file)));
  return [...folders].filter((folder) => folder !== '.' && pattern.matches(folder)).sort();
}

/** Serves the branches, tags and commits of a git repository. */
export class GitBackend extends Backend {
  readonly description: string;
  private readonly gitDir: string;
  private readonly copy: GitCopy;
  private fetchDueMs = -Infinity;
  private lastFetch: Promise<unknown> = Promise.resolve();
  private waitingFetch: Promise<void> | undefined;

  constructor(
    uri: string,
    private readonly settings: RepositorySettings,
    private readonly clock: Clock,
    private readonly log: Logger,
  ) {
    super();
    const { username, password, basedir, timeout = TIMEOUT_MS } = settings;
    this.description = uri.replace(/(?<=^https?:\/\/)[^/]*@/, '').replace(/\/$/, '');
    // The copy gets a folder of its own inside basedir, so nothing else there is ever touched.
    const name = createHash('sha256').update(this.description).digest('hex').slice(0, 16);
    this.gitDir = basedir
      ? join(pathOfLocation(basedir), `${name}.git`)
      : join(tmpdir(), `tarmac-config-${randomUUID()}`);
    const authorization = username || password ? basicAuth(username ?? '', password ?? '') : undefined;
    const remote = { uri: uri.startsWith('file:') ? pathOfLocation(uri) : uri, authorization, timeoutMs: timeout };
    this.copy = new GitCopy(this.gitDir, remote, clock);
  }

  async open(): Promise<void> {
    try {
      await this.copy.open();
      if (this.settings.cloneOnStart) await this.catchUp();
    } catch (error) {
      await this.close();
      throw error;
    }
  }

  async locate(coordinates: Coordinates): Promise<Located> {
    await this.catchUp();
    const { label, commit } = await this.resolve(coordinates.label);
    const paths = this.settings.searchPaths
      .flatMap((searchPath) => expandLocation(searchPath, coordinates, [label]))
      .flatMap((searchPath) => foldersMatching(searchPath, commit));
    return {
      folders: [...new Set(['', ...paths])].map((path) => this.folderOf(commit, path)),
      version: commit.id,
      state: '',
    };
  }

  override invalidate(): void {
    this.fetchDueMs = -Infinity;
  }

  /** A copy that can be served is enough, so that probes cost the remote nothing. */
  override check(): Promise<unknown> {
    return this.resolve(undefined).catch(() => this.catchUp().then(() => this.resolve(undefined)));
  }

  override async close(): Promise<void> {
    await this.lastFetch;
    if (!this.settings.basedir) await rm(this.gitDir, { recursive: true, force: true, maxRetries: 3 });
  }

  private async resolve(asked: string | undefined): Promise<{ label: string; commit: Commit }> {
    const label = asked ?? this.settings.defaultLabel ?? 'main';
    const mayTryMaster = this.settings.tryMasterBranch && asked === undefined && label === 'main';
    const commit = (await this.copy.commitOf(label)) ?? (mayTryMaster ? await this.copy.commitOf('master') : undefined);
    if (!commit) throw new CodedError('NO_SUCH_LABEL', `${this.description} has no branch, tag or commit ${label}`);
    return { label, commit };
  }

  /** Requests that come during a fetch share the next one: the running one may have missed their push. */
  private catchUp(): Promise<void> {
    this.waitingFetch ??= this.lastFetch.then(() => {
      this.waitingFetch = undefined;
      return this.clock.nowMs() >= this.fetchDueMs ? this.fetch() : undefined;
    });
    this.lastFetch = this.waitingFetch.catch(() => {});
    return this.waitingFetch;
  }

  private async fetch(): Promise<void> {
    const { refreshRate = 0 } = this.settings;
    this.fetchDueMs = refreshRate < 0 ? Infinity : this.clock.nowMs() + refreshRate;
    try {
      await this.copy.fetch();
    } catch (error) {
      const problem = `Cannot fetch ${this.description}: ${messageOf(error)}`;
      this.fetchDueMs = this.copy.isEmpty ? -Infinity : this.clock.nowMs() + REST_AFTER_FAILURE_MS;
      if (this.copy.isEmpty) throw new SettingsError('CONFIG_UNAVAILABLE', problem);
      this.log.warn(`${problem}. Serving the last copy`);
    }
  }

  private folderOf(commit: Commit, folder: string): ConfigFolder {
    return {
      nameOf: (file) => `${this.description}/${posix.join(folder, file)}`,
      read: (file, maxBytes) => this.read(commit, posix.join(folder, file), maxBytes, MAX_LINK_HOPS),
    };
  }

  private async read(
    commit: Commit,
    path: string,
    maxBytes: number,
    hopsLeft: number,
  ): Promise<FolderFile | undefined> {
    const file = commit.files.get(path);
    if (!file) return undefined;
    if (file.size > maxBytes) throw fileTooLarge(`${this.description}/${path}`, maxBytes);
    const bytes = await this.copy.contentOf(file);
    if (!file.isLink) return { bytes, modifiedMs: commit.timeMs };
    const target = bytes.toString();
    if (hopsLeft === 0 || posix.isAbsolute(target)) return undefined;
    return this.read(commit, posix.join(posix.dirname(path), target), maxBytes, hopsLeft - 1);
  }
}
