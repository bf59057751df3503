import { isDeepStrictEqual } from 'node:util';
import { z } from 'zod';
import { type Clock, httpRequest, type Logger, maskUrl, messageOf } from '#libs/core';
import type { Host } from '../host.js';
import { topology, withTokens } from './redis-hosts.js';

const EVERY_MS = 30_000;

/** Supplies hosts and tokens from a URL. While that fails, the last good list stays. */
export class TopologyFollower {
  hosts: readonly Host[] = [];
  readonly stop: () => void;

  constructor(
    private readonly url: () => string | undefined,
    clock: Clock,
    private readonly log: Logger,
  ) {
    this.stop = clock.every(EVERY_MS, () => void this.read());
  }

  async read(): Promise<void> {
    const url = this.url();
    if (url === undefined) return;
    try {
      const { status, body } = await httpRequest(url, { timeoutMs: 5000, maxBytes: 2 ** 20 });
      if (status !== 200) throw new Error(`status ${status}`);
      const hosts = withTokens(topology.parse(JSON.parse(body.toString())), 'the reply');
      if (!isDeepStrictEqual(hosts, this.hosts)) this.hosts = hosts;
    } catch (error) {
      const why = error instanceof z.ZodError ? z.prettifyError(error).replace(/\s+/g, ' ') : messageOf(error);
      this.log.warn(`Could not read the Redis servers from ${maskUrl(url)}: ${why}`);
    }
  }
}
