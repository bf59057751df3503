import { connect, isIP } from 'node:net';
import type { ConnectionOptions } from 'node:tls';
import { addressOf } from '#libs/core';
import type { Address, Connector } from '../connector.js';
import { broken, transportFault } from '../transport-error.js';
import { type Dialler, HttpConnection } from './connection.js';
import { roundTrip } from './round-trip.js';

interface ConnectOptions {
  /** Zero or less means no limit. */
  readonly connectTimeoutMs: number;
  readonly tls?: ConnectionOptions;
  /** What a primed connection asks for. */
  readonly primePath?: string;
}

/** TLS options for a host whose certificate need not name it. */
export const ANY_HOST_NAME: ConnectionOptions = { checkServerIdentity: () => undefined };

const PROBE_LIMIT_MS = 2000;
const PRIME_LIMIT_MS = 5000;
const MAX_PRIME_REPLY_BYTES = 1024 * 1024;

async function diallerFor(target: Address, { connectTimeoutMs: timeoutMs, tls }: ConnectOptions): Promise<Dialler> {
  const { host, port, secure } = target;
  const authority = addressOf(target).replace(secure ? /:443$/ : /:80$/, '');
  if (!secure) return { authority, timeoutMs, dial: (options, ready) => connect({ ...options, host, port }, ready) };
  const { connect: connectTls } = await import('node:tls');
  const secured = { ...tls, host, port, servername: isIP(host) ? undefined : host, ALPNProtocols: ['http/1.1'] };
  return { authority, timeoutMs, dial: (options, ready) => connectTls({ ...options, ...secured }, ready) };
}

/** HTTP/1.1 for a pool. */
export function httpConnector(options: () => ConnectOptions): Connector<Address, HttpConnection> {
  return {
    open: async (host) => new HttpConnection(await diallerFor(host, options())),

    close: (connection) => connection.close(),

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

    async warm(connection) {
      const request = { method: 'GET', path: options().primePath ?? '/', headers: {} };
      const { body } = await roundTrip(connection, request, PRIME_LIMIT_MS);
      const giveUp = setTimeout(() => connection.close(broken('priming took too long')), PRIME_LIMIT_MS).unref();
      await body.bytes(MAX_PRIME_REPLY_BYTES).finally(() => clearTimeout(giveUp));
    },
  };
}
