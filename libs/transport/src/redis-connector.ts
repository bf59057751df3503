import { isIP } from 'node:net';
import type { Redis } from 'ioredis';
import { addressOf, type Clock, within } from '#libs/core';
import type { Address, Connector } from './connector.js';
import { connectFailed, TransportError, transportFault } from './transport-error.js';

export interface RedisAccess {
  readonly username?: string;
  readonly password?: string;
  readonly database: number;
  readonly secure: boolean;
  readonly connectTimeoutMs: number;
  readonly commandTimeoutMs: number;
}

/** Reconnecting, queueing and resending are the pool's business, so ioredis does none of them. */
const BARE = {
  lazyConnect: true,
  enableOfflineQueue: false,
  autoResendUnfulfilledCommands: false,
  maxRetriesPerRequest: 0,
  retryStrategy: null,
  disconnectTimeout: 100,
} as const;

export function redisConnector(access: () => RedisAccess, clock: Clock): Connector<Address, Redis> {
  return {
    async open(host) {
      const { Redis } = await import('ioredis');
      const { username, password, database, secure, connectTimeoutMs, commandTimeoutMs } = access();
      const redis = new Redis({
        ...BARE,
        host: host.host,
        port: host.port,
        username,
        password,
        db: database,
        tls: secure ? { servername: isIP(host.host) ? undefined : host.host } : undefined,
        connectTimeout: connectTimeoutMs,
        commandTimeout: commandTimeoutMs,
      });
      const connecting = new Promise((resolve, reject) => {
        // `connect` reports only that the connection closed. The event says why: refused, wrong password...
        redis.on('error', reject).connect().then(resolve, reject);
      });
      const giveUp = (): Promise<never> => Promise.reject(new Error(`no answer in ${connectTimeoutMs} ms`));
      try {
        await within(clock, connectTimeoutMs, connecting, giveUp);
        return redis;
      } catch (cause) {
        redis.disconnect();
        throw connectFailed(cause, ` to Redis at ${addressOf(host)}`);
      }
    },
    close: (redis) => redis.disconnect(),
    isUsable: (redis) => redis.status === 'ready',
    faultOf: transportFault,
  };
}

/** Tells a failure of the connection from an error that Redis replied, or that the caller's own code threw. */
export function classifyRedisError(error: unknown, redis: Redis, host: Address): unknown {
  if (!(error instanceof Error) || error.name === 'ReplyError') return error;
  const options = { cause: error };
  if (error.message === 'Command timed out') {
    return new TransportError('READ_TIMEOUT', `Redis at ${addressOf(host)} did not answer in time`, options);
  }
  if (redis.status === 'ready' && redis.stream.writable) return error;
  return new TransportError('CONNECTION_BROKEN', `the connection to Redis at ${addressOf(host)} broke`, options);
}
