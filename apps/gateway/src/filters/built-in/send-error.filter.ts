import { STATUS_CODES } from 'node:http';
import type { GatewayError } from '../../gateway-error.js';
import { sendReply } from '../../proxy/send-reply.js';
import type { Context, GatewayFilter } from '../context.js';
import { placed } from '../order.js';
import { discard, replyOf } from '../reply.js';

export function sendError(context: Context, { status, message, details }: GatewayError): void {
  const { served, traceId } = context;
  if (context.response) discard(context.response);
  if (status >= 500) served.span.tag('error.cause', message);
  const body = {
    timestamp: new Date().toISOString(),
    status,
    error: STATUS_CODES[status],
    message,
    path: served.contextPath + served.path,
    ...details,
    traceId: traceId || undefined,
  };
  context.response = replyOf({ status, headers: { 'x-content-type-options': 'nosniff' }, body });
  sendReply(context, context.response);
}

/** Answers with the error as JSON. An error filter with a lower order can `respond` in its place. */
export const sendErrorFilter: GatewayFilter = {
  ...placed('error', 'SendErrorFilter'),
  run(context) {
    if (context.error && !context.sent && !context.cancellation.reason) sendError(context, context.error);
  },
};
