import { z } from 'zod';
import { appNameOf } from '#libs/sandbox';

const endpoint = z.object({
  serviceName: z.string().default('unknown'),
  ipv4: z.string().optional(),
  port: z.number().optional(),
});
const span = z.object({
  id: z.string(),
  parentId: z.string().optional(),
  kind: z.string().optional(),
  duration: z.number().default(0),
  localEndpoint: endpoint,
  remoteEndpoint: endpoint.optional(),
  tags: z.record(z.string(), z.string()).default({}),
});
export const tracesSchema = z.array(z.array(span));

type Span = z.infer<typeof span>;

/** One attempt of one service to reach another. */
export interface Call {
  readonly from: string;
  readonly to: string;
  /** The instance that was chosen. */
  readonly address: string;
  readonly ms: number;
  readonly failed: boolean;
}

const isCall = ({ kind, tags }: Span): boolean => kind === 'CLIENT' && tags['db.system'] === undefined;

/**
 * Each app sends its spans by itself, and its calls no later than the span of the request that made them. So all the
 * calls are there once the first request is, and the other side of every call that was answered.
 */
export function isWhole(trace: readonly Span[]): boolean {
  const parents = new Set(trace.map(({ parentId }) => parentId));
  return parents.has(undefined) && trace.every((each) => !isCall(each) || 'error' in each.tags || parents.has(each.id));
}

export function callsIn(trace: readonly Span[]): Call[] {
  return trace.filter(isCall).map(({ localEndpoint, remoteEndpoint: remote, duration, tags }) => ({
    from: appNameOf(localEndpoint.serviceName),
    to: appNameOf(remote?.serviceName ?? 'unknown'),
    address: `${remote?.ipv4 ?? ''}:${remote?.port ?? ''}`,
    ms: duration / 1000,
    failed: 'error' in tags,
  }));
}
