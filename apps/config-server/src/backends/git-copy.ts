import { mkdir } from 'node:fs/promises';
import { LRUCache } from 'lru-cache';
import type { Clock } from '#libs/core';
import { runGit } from './run-git.js';

const LOCAL_SILENCE_MS = 30_000;
const CACHED_COMMITS = 16;
const CACHED_BLOB_BYTES = 16 * 1024 * 1024;

interface GitRemote {
  readonly uri: string;
  /** The value of the Authorization header, if the remote needs one. */
  readonly authorization: string | undefined;
  readonly timeoutMs: number;
}

interface GitFile {
  readonly blob: string;
  readonly size: number;
  readonly isLink: boolean;
}

export interface Commit {
  readonly id: string;
  readonly timeMs: number;
  readonly files: ReadonlyMap<string, GitFile>;
}

/**
 * A bare copy of one repository. Files are read from git's objects and nothing is ever checked out, so requests for
 * different labels cannot disturb each other.
 */
export class GitCopy {
  /** The object behind each branch and tag, by full name. */
  private refs = new Map<string, string>();
  private readonly commits = new LRUCache<string, Commit>({
    max: CACHED_COMMITS,
    fetchMethod: (id) => this.readCommit(id),
    ignoreFetchAbort: true,
  });
  private readonly blobs = new LRUCache<string, Buffer>({
    maxSize: CACHED_BLOB_BYTES,
    sizeCalculation: (bytes) => bytes.length + 100,
    fetchMethod: (id) => this.git('cat-file', 'blob', id),
    ignoreFetchAbort: true,
  });

  constructor(
    private readonly gitDir: string,
    private readonly remote: GitRemote,
    private readonly clock: Clock,
  ) {}

  get isEmpty(): boolean {
    return this.refs.size === 0;
  }

  /** Creates the copy, or takes up the one that an earlier run left. */
  async open(): Promise<void> {
    await mkdir(this.gitDir, { recursive: true, mode: 0o700 });
    await this.git('init', '--bare', '--quiet');
    await this.readRefs();
  }

  async fetch(): Promise<void> {
    const { uri, authorization, timeoutMs } = this.remote;
    const config = {
      'remote.origin.url': uri,
      'gc.autoDetach': 'false',
      // Git's HTTP helper is a process of its own, which must give up by itself.
      'http.lowSpeedLimit': '1',
      'http.lowSpeedTime': String(Math.ceil(timeoutMs / 1000)),
      ...(authorization && { 'http.extraHeader': `Authorization: ${authorization}` }),
    };
    const args = ['fetch', '--progress', '--prune', 'origin', '+refs/heads/*:refs/heads/*', '+refs/tags/*:refs/tags/*'];
    await runGit(args, { gitDir: this.gitDir, clock: this.clock, silenceMs: timeoutMs, config });
    await this.readRefs();
  }

  /** The commit that a branch, a tag or a commit id names. */
  async commitOf(label: string): Promise<Commit | undefined> {
    const named = this.refs.get(`refs/heads/${label}`) ?? this.refs.get(`refs/tags/${label}`);
    if (named) return this.commits.forceFetch(named);
    if (!/^[\da-f]{4,64}$/i.test(label)) return undefined;
    const id = await this.git('rev-parse', '--verify', '--quiet', `${label}^{commit}`).catch(() => undefined);
    return id && this.commits.forceFetch(id.toString().trim());
  }

  contentOf({ blob }: GitFile): Promise<Buffer> {
    return this.blobs.forceFetch(blob);
  }

  private async readRefs(): Promise<void> {
    const listing = await this.git('for-each-ref', '--format=%(refname) %(objectname)');
    const lines = listing.toString().split('\n').filter(Boolean);
    this.refs = new Map(lines.map((line) => line.split(' ') as [string, string]));
  }

  private async readCommit(object: string): Promise<Commit> {
    const [seconds, id = object] = (await this.git('rev-list', '--timestamp', '--max-count=1', object))
      .toString()
      .trim()
      .split(' ');
    const files = new Map<string, GitFile>();
    for (const line of (await this.git('ls-tree', '-r', '-l', '-z', id)).toString().split('\0')) {
      const [, mode, blob, size, path] = /^(\d+) blob (\S+) +(\d+)\t(.+)$/s.exec(line) ?? [];
      if (blob && path) files.set(path, { blob, size: Number(size), isLink: mode === '120000' });
    }
    return { id, timeMs: Number(seconds) * 1000, files };
  }

  private git(...args: string[]): Promise<Buffer> {
    return runGit(args, { gitDir: this.gitDir, clock: this.clock, silenceMs: LOCAL_SILENCE_MS });
  }
}
