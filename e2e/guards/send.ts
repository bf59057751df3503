import { request } from 'node:http';

export interface Sent {
  method?: string;
  headers?: Record<string, string>;
  body?: string | Buffer;
}

/**
 * Sends a path and headers exactly as written, which `fetch` would not. A server may refuse a body before all of it is
 * sent, so a broken connection counts only if no reply came.
 */
export function send(port: number, path: string, { method, headers, body }: Sent = {}) {
  return new Promise<{ status: number; text: string }>((resolve, reject) => {
    const call = request({
      host: '127.0.0.1',
      port,
      path,
      method: method ?? (body === undefined ? 'GET' : 'POST'),
      headers: {
        connection: 'keep-alive',
        ...(body !== undefined && { 'content-type': 'application/json' }),
        ...headers,
      },
      agent: false,
    });
    call.on('error', reject).on('response', (response) => {
      call.off('error', reject).on('error', () => {});
      let text = '';
      response.setEncoding('utf8').on('data', (chunk) => (text += chunk));
      response
        .on('error', () => {})
        .on('close', () => {
          call.destroy();
          resolve({ status: response.statusCode!, text });
        });
    });
    call.end(body);
  });
}
