import { z } from 'zod';
import { duration, parsedText } from '#libs/config';
import type { Backoff } from '#libs/core';
import { method, status } from '../argument-types.js';
import { type Kind, kind } from '../definition.js';
import type { RouteFilter } from './route-filter.js';

const SERIES = ['INFORMATIONAL', 'SUCCESSFUL', 'REDIRECTION', 'CLIENT_ERROR', 'SERVER_ERROR'] as const;

const NOT_CONNECTED = ['CONNECT_FAILED', 'CONNECT_TIMEOUT'];
const IO = [...NOT_CONNECTED, 'CONNECTION_BROKEN'];
const ANY = [...IO, 'READ_TIMEOUT'];

/** The failures that each Java class stands for. */
const EXCEPTIONS: Readonly<Record<string, readonly string[]>> = {
  'java.lang.Throwable': ANY,
  'java.lang.Exception': ANY,
  'java.io.IOException': IO,
  'java.net.SocketException': IO,
  'java.net.ConnectException': NOT_CONNECTED,
  'io.netty.channel.ConnectTimeoutException': ['CONNECT_TIMEOUT'],
  'reactor.netty.http.client.PrematureCloseException': ['CONNECTION_BROKEN'],
  'org.springframework.cloud.gateway.support.TimeoutException': ['READ_TIMEOUT'],
  'java.util.concurrent.TimeoutException': ['READ_TIMEOUT'],
};

function causesOf(exception: string): readonly string[] {
  if (Object.hasOwn(EXCEPTIONS, exception)) return EXCEPTIONS[exception] ?? [];
  throw new Error(`must be among ${Object.keys(EXCEPTIONS).join(', ')}`);
}

export interface RetryRule {
  readonly retries: number;
  readonly methods: readonly string[];
  readonly statuses: number[];
  /** The codes of the failures that earn another attempt. */
  readonly causes: readonly string[];
  readonly backoff?: Backoff;
  /** No retry begins later than this after the first attempt did. */
  readonly timeoutMs?: number;
}

const statusesOf = (series: (typeof SERIES)[number]): number[] =>
  Array.from({ length: 100 }, (_, at) => 100 * (SERIES.indexOf(series) + 1) + at);

export function retry(): Kind<RouteFilter> {
  const pause = duration()
    .refine((ms) => ms >= 0, 'must not be negative')
    .optional();
  return kind(
    z.object({
      retries: z.int().min(1).max(100).default(3),
      statuses: z.array(status()).default([]),
      methods: z.array(method()).min(1, 'must not be empty').default(['GET']),
      'backoff.firstBackoff': pause,
      'backoff.maxBackoff': pause,
      'backoff.factor': z.int().min(1).optional(),
      // Without jitter, both ways give the same pauses.
      'backoff.basedOnPreviousValue': z.boolean().optional(),
      'jitter.randomFactor': z.number().min(0).max(1).default(0),
      timeout: pause,
      series: z.array(z.enum(SERIES)).default(['SERVER_ERROR']),
      exceptions: z.array(parsedText(causesOf)).default([ANY]),
    }),
    (args): RouteFilter => ({
      retry: {
        retries: args.retries,
        methods: args.methods,
        statuses: [...args.statuses, ...args.series.flatMap(statusesOf)],
        causes: args.exceptions.flat(),
        timeoutMs: args.timeout,
        backoff: Object.keys(args).some((name) => name.startsWith('backoff.'))
          ? {
              firstMs: args['backoff.firstBackoff'] ?? 5,
              maxMs: args['backoff.maxBackoff'] ?? Infinity,
              multiplier: args['backoff.factor'] ?? 2,
              jitter: args['jitter.randomFactor'],
            }
          : undefined,
      },
    }),
  );
}
