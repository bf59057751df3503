import { connect } from 'node:net';
import type { ConnectionOptions } from 'node:tls';
import type { Client } from 'undici';
import { addressOf, type Connector, type Host } from '../host.js';
import { transportFault } from '../transport-fault.js';
import { exchange } from './exchange.js';

export type HttpConnection = Client;

export interface HttpConnectOptions {
  /** Zero or less means no limit. */
  readonly connectTimeoutMs: number;
  readonly tls?: ConnectionOptions;
  /** What a primed connection asks for. */
  readonly primePath?: string;
}

const PROBE_LIMIT_MS = 2000;
const PRIME_LIMIT_MS = 5000;
const MAX_PRIME_REPLY_BYTES = 1024 * 1024;

/** HTTP/1.1 for the pool. A connection is an undici client, which dials at its first request and redials by itself. */
export function httpConnector<H extends Host>(options: () => HttpConnectOptions): Connector<H, HttpConnection> {
  return {
    async open(host) {
      const { Client } = await import('undici');
      const { connectTimeoutMs, tls } = options();
      const origin = `${host.secure ? 'https' : 'http'}://${addressOf(host)}`;
      return new Client(origin, { connect: { ...(tls as object), timeout: Math.max(0, connectTimeoutMs) } });
    },

    close: (client) => client.destroy(() => {}),

    faultOf: transportFault,

    /** Only dials, so that a service never sees a request that nobody made. */
    probe: ({ host, port }) =>
      new Promise((resolve, reject) => {
        const socket = connect({ host, port, timeout: PROBE_LIMIT_MS }).unref();
        socket.on('timeout', () => socket.destroy(new Error('connecting timed out'))).on('error', reject);
        socket.on('connect', () => {
          socket.destroy();
          resolve();
        });
      }),

    async warm(client) {
      const request = { method: 'GET', path: options().primePath ?? '/', headers: {} };
      const { body } = await exchange(client, request, { readTimeoutMs: PRIME_LIMIT_MS });
      const giveUp = setTimeout(() => void client.destroy(), PRIME_LIMIT_MS).unref();
      await body.bytes(MAX_PRIME_REPLY_BYTES).finally(() => clearTimeout(giveUp));
    },
  };
}
