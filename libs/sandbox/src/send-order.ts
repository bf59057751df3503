import { CodedError, httpRequest, messageOf } from '#libs/core';
import type { ControlAddress, Order, ProcessStatus } from './orders.js';

/** Starting an app can take long on a busy machine. A launcher that is well answers the other two at once. */
const timeoutMsOf = (action: Order['action']): number => (action === 'status' || action === 'down' ? 15_000 : 180_000);

export async function sendOrder({ port, token }: ControlAddress, order: Order): Promise<ProcessStatus[]> {
  const { action, ...details } = order;
  const query = new URLSearchParams();
  for (const [name, value] of Object.entries(details)) if (value !== undefined) query.set(name, String(value));
  const reply = await httpRequest(`http://127.0.0.1:${port}/${action}?${query.toString()}`, {
    method: 'POST',
    headers: { authorization: `Bearer ${token}` },
    timeoutMs: timeoutMsOf(action),
  }).catch((cause: unknown) => {
    const message = `The launcher does not answer (${messageOf(cause)}). \`tarmac down\` ends it by force.`;
    throw new CodedError('LAUNCHER_SILENT', message, { cause });
  });
  const body: unknown = JSON.parse(reply.body.toString());
  if (reply.status === 200) return body as ProcessStatus[];
  const { code, message } = body as { code: string; message: string };
  throw new CodedError(code, message);
}
