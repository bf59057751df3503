import { connect } from 'node:net';
import type { ConnectionOptions } from 'node:tls';
import type { Client } from 'undici';
import { CodedError } from '#libs/core';
import { addressOf, type Connector, type Fault, type Host } from '../host.js';
import { exchange, TransportError } from './exchange.js';

export type HttpConnection = Client;

export interface HttpConnectOptions {
  /** Zero or less means no limit. */
  readonly connectTimeoutMs: number;
  readonly tls?: ConnectionOptions;
  /** What a primed connection asks for. */
  readonly primePath?: string;
}

const FAULTS: Readonly<Record<string, Fault>> = {
  CONNECT_FAILED: 'unreachable',
  CONNECT_TIMEOUT: 'unreachable',
  CONNECTION_BROKEN: 'broken',
  READ_TIMEOUT: 'silent',
};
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

    faultOf(error) {
      if (error instanceof TransportError) return FAULTS[error.code] ?? 'broken';
      // A breaker's timeout often comes just before the read timeout. The host was silent all the same.
      return error instanceof CodedError && error.code === 'TIMEOUT' ? 'silent' : 'none';
    },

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
