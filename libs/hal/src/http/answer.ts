import { DuplicateError, StoreFullError, StoreUnavailableError } from '../store/repository.js';
import { type HalReply, type HalRequest, type Methods, NOT_FOUND, Refusal } from './exchange.js';
import { PATCH_TYPES } from './patch.js';

/** A path that leads nowhere, for any method. */
export const NOWHERE: Methods = {};

/** Runs the handler for `method`, and turns the failures that are to be expected into their statuses. */
export async function answer(methods: Methods, method: string, request: HalRequest): Promise<HalReply> {
  if (methods === NOWHERE) return NOT_FOUND;
  const handler = methods[method as keyof Methods] ?? (method === 'HEAD' ? methods.GET : undefined);
  if (!handler) {
    const allow = [...new Set([...(methods.GET ? ['HEAD'] : []), ...Object.keys(methods), 'OPTIONS'])].join(',');
    if (method !== 'OPTIONS') return errorReply(new Refusal(405, `${method} is not one of ${allow}.`), { allow });
    return { status: 200, headers: { allow, ...(methods.PATCH && { 'accept-patch': PATCH_TYPES.join(',') }) } };
  }
  try {
    return await handler(request);
  } catch (error) {
    if (error instanceof Refusal) return errorReply(error);
    if (error instanceof DuplicateError) return errorReply(new Refusal(409, error.message));
    if (error instanceof StoreFullError) return errorReply(new Refusal(507, error.message));
    if (error instanceof StoreUnavailableError)
      return errorReply(new Refusal(503, error.message), { 'retry-after': '1' });
    throw error;
  }
}

export function errorReply({ status, message, errors }: Refusal, headers: HalReply['headers'] = {}): HalReply {
  return {
    status,
    headers: { ...headers, 'content-type': 'application/json' },
    body: { cause: null, message, errors },
  };
}
