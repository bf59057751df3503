import { type Cancellation, type Clock, CodedError, type Live, type Logger, messageOf } from '#libs/core';
import { PUSH } from '../protocol/push.js';
import { type Applications, readApplications } from '../protocol/read-applications.js';
import type { InstanceCache } from './instance-cache.js';
import type { Answer, RegistryLink } from './registry-link.js';
import { Repeater } from './repeater.js';
import type { ClientSettings } from './settings.js';

interface FollowerOptions {
  readonly link: RegistryLink;
  readonly cache: InstanceCache;
  readonly settings: Live<ClientSettings>;
  readonly clock: Clock;
  readonly log: Logger;
  /** Called on meeting a registry that may not have heard of this app. */
  readonly onNewRegistry: () => void;
}

type Mode = { kind: 'lost' } | { kind: 'polling' } | { kind: 'watching'; cursor: string };

const WATCH_SECONDS = 20;

/** Keeps the cache in step with the registry: by push where the registry offers it, and otherwise by polling. */
export class Follower {
  private mode: Mode = { kind: 'lost' };
  private lastNode: string | undefined;
  private lastComplaint = '';
  /** Since the last watch or poll that succeeded. A registry may hand out its list, and fail at each of those. */
  private failures = 0;
  private readonly repeater: Repeater;

  constructor(private readonly options: FollowerOptions) {
    this.repeater = new Repeater(options.clock, (stopped) => this.step(stopped));
  }

  get kind(): Mode['kind'] {
    return this.mode.kind;
  }

  start(): void {
    this.repeater.runNow();
  }

  async stop(): Promise<void> {
    await this.repeater.stop();
    this.options.cache.freeze();
  }

  private async step(stopped: Cancellation): Promise<number> {
    const { link, cache, settings } = this.options;
    const wasLost = this.mode.kind === 'lost';
    try {
      if (this.mode.kind === 'watching') await this.watch(this.mode.cursor, stopped);
      else if (this.mode.kind === 'polling') await this.poll(stopped);
      else await this.fetchAll('after a gap', stopped);
      if (!wasLost) this.failures = 0;
      return this.mode.kind === 'polling' ? settings.current.registryFetchIntervalSeconds * 1000 : 0;
    } catch (error) {
      const reported = stopped.reason ?? (error instanceof CodedError && error.code === 'NO_REGISTRY');
      if (!reported) this.complain(`Could not follow the registry: ${messageOf(error)}`);
      this.mode = { kind: 'lost' };
      if (stopped.reason || settings.current.keepCopyInOutage) cache.freeze();
      else cache.replace([], Infinity);
      return link.retryDelayMs(++this.failures);
    }
  }

  private async fetchAll(when: 'routine' | 'after a gap', cancellation: Cancellation): Promise<void> {
    const { link, cache, onNewRegistry } = this.options;
    const answer = await link.call({ method: 'GET', path: 'apps/', expected: [200], cancellation });
    // Only Tarmac's registry states its name and age. Any other is taken to be new whenever its history has a gap.
    const [node] = String(answer.headers[PUSH.cursorHeader]).split(':');
    const isFamiliar = when === 'routine' && node === this.lastNode;
    cache.replace(this.read(answer).instances, isFamiliar ? Infinity : Number(answer.headers[PUSH.ageHeader]) || 0);
    this.lastNode = node;
    this.mode = this.modeAfter(answer);
    if (!isFamiliar) onNewRegistry();
  }

  private async poll(cancellation: Cancellation): Promise<void> {
    const { link, cache, settings } = this.options;
    if (settings.current.disableDelta) return this.fetchAll('routine', cancellation);
    const answer = await link.call({ method: 'GET', path: 'apps/delta', expected: [200, 403, 404], cancellation });
    if (answer.status !== 200) return this.fetchAll('routine', cancellation);
    const { instances, hashcode } = this.read(answer);
    cache.applyDelta(instances);
    if (cache.hashcode() !== hashcode) await this.fetchAll('after a gap', cancellation);
  }

  private async watch(cursor: string, cancellation: Cancellation): Promise<void> {
    const answer = await this.options.link.call({
      method: 'GET',
      path: `${PUSH.path}?since=${encodeURIComponent(cursor)}&wait=${WATCH_SECONDS}`,
      expected: [200, 404, 410, 429],
      heldMs: WATCH_SECONDS * 1000,
      cancellation,
    });
    if (answer.status === 200) {
      this.options.cache.applyDelta(this.read(answer).instances);
      this.mode = this.modeAfter(answer);
      return;
    }
    await this.fetchAll('after a gap', cancellation);
    // The registry is full of watchers, or a proxy hides the path. Asking again at once would be a busy loop.
    if (answer.status !== 410) this.mode = { kind: 'polling' };
  }

  private modeAfter({ headers }: Answer): Mode {
    const cursor = headers[PUSH.cursorHeader];
    const canWatch = typeof cursor === 'string' && this.options.settings.current.push.enabled;
    return canWatch ? { kind: 'watching', cursor } : { kind: 'polling' };
  }

  private read({ body }: Answer): Applications {
    const applications = readApplications(body);
    const [problem] = applications.problems;
    if (problem) this.complain(`Left out ${applications.problems.length} unreadable instance(s). First: ${problem}`);
    return applications;
  }

  private complain(message: string): void {
    if (message !== this.lastComplaint) this.options.log.warn(message);
    this.lastComplaint = message;
  }
}
