import { sendReply } from '../../proxy/send-reply.js';
import type { GatewayFilter } from '../context.js';
import { placed } from '../order.js';

export const sendResponseFilter: GatewayFilter = {
  ...placed('post', 'SendResponseFilter'),
  run(context) {
    if (context.response && !context.error && !context.sent) sendReply(context, context.response);
  },
};
