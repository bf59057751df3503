import { httpRequest } from '#libs/core';

/** Unlike `fetch`, this sends no `Accept` header of its own. A body that is not text or bytes goes as JSON. */
export async function call(method: string, url: string, body?: unknown, headers: Record<string, string> = {}) {
  const reply = await httpRequest(url, {
    method,
    headers: { ...(body !== undefined && { 'content-type': 'application/json' }), ...headers },
    body: body === undefined || typeof body === 'string' || Buffer.isBuffer(body) ? body : JSON.stringify(body),
    timeoutMs: 30_000,
  });
  const text = reply.body.toString();
  return {
    status: reply.status,
    headers: reply.headers as Record<string, string>,
    text,
    json: text ? JSON.parse(text) : undefined,
  };
}
