import { type IncomingHttpHeaders, request } from 'node:http';

interface Received {
  status: number;
  headers: IncomingHttpHeaders;
  bytes: Buffer;
  text: string;
  readonly json: any;
}

export interface Sent {
  method?: string;
  headers?: Record<string, string | string[]>;
  body?: string | Buffer;
}

/** Sends a path exactly as written, with no header but those given. `fetch` would tidy up both. */
export function send(port: number, path: string, { method = 'GET', headers, body }: Sent = {}): Promise<Received> {
  return new Promise((resolve, reject) => {
    const call = request({ host: '127.0.0.1', port, path, method, headers, agent: false }, async (response) => {
      try {
        const bytes = Buffer.concat(await response.toArray());
        const text = bytes.toString();
        resolve({
          status: response.statusCode!,
          headers: response.headers,
          bytes,
          text,
          get json() {
            return JSON.parse(text);
          },
        });
      } catch (error) {
        reject(error);
      }
    });
    call.on('error', reject).end(body);
  });
}
