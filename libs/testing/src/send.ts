import { once } from 'node:events';
import { type IncomingHttpHeaders, type IncomingMessage, request } from 'node:http';

interface Received {
  status: number;
  headers: IncomingHttpHeaders;
  bytes: Buffer;
  text: string;
  // eslint-disable-next-line @typescript-eslint/no-explicit-any -- a test reads what it expects to find
  readonly json: any;
}

export interface Sent {
  method?: string;
  headers?: Record<string, string | string[]>;
  body?: string | Buffer;
}

/** Sends a path exactly as written, with no header but those given. `fetch` would tidy up both. */
export async function send(
  port: number,
  path: string,
  { method = 'GET', headers, body }: Sent = {},
): Promise<Received> {
  const call = request({ host: '127.0.0.1', port, path, method, headers, agent: false });
  const [response] = (await once(call.on('error', () => {}).end(body), 'response')) as [IncomingMessage];
  const bytes = Buffer.concat((await response.toArray()) as Buffer[]);
  const text = bytes.toString();
  return {
    status: response.statusCode ?? 0,
    headers: response.headers,
    bytes,
    text,
    get json(): unknown {
      return JSON.parse(text) as unknown;
    },
  };
}
