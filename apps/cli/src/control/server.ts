import { randomBytes } from 'node:crypto';
import { once } from 'node:events';
import { createServer, type IncomingMessage } from 'node:http';
import type { AddressInfo } from 'node:net';
import { CodedError, messageOf, sameSecret } from '#libs/core';
import type { ControlAddress, LauncherCommand, ProcessStatus } from '#libs/sandbox';

export interface ControlServer extends Required<ControlAddress> {
  close(): void;
}

function wholeNumber(query: URLSearchParams, name: string): number {
  const text = query.get(name) ?? '';
  if (/^\d{1,5}$/.test(text)) return Number(text);
  throw new CodedError('BAD_COMMAND', `${name} is ${JSON.stringify(text)}, but must be a whole number.`);
}

/** A command travels as `POST /<action>?app=...`, and has no body. */
function parseCommand(target: string): LauncherCommand {
  const { pathname, searchParams: query } = new URL(target, 'http://launcher');
  const action = pathname.slice(1);
  const app = query.get('app') ?? '';
  switch (action) {
    case 'status':
    case 'variables':
    case 'down':
    case 'follow-lesson':
      return { action };
    case 'start':
    case 'stop':
    case 'kill':
      return { action, app, ...(query.has('port') && { port: wholeNumber(query, 'port') }) };
    case 'dismiss':
      return { action, app };
    case 'scale':
      return { action, app, count: wholeNumber(query, 'count') };
    default:
      throw new CodedError('BAD_COMMAND', `${JSON.stringify(action)} is not a command.`);
  }
}

/** Only a program that can read the data folder has the token. No web page is let in, even with it. */
function isAllowed({ headers, method }: IncomingMessage, { host, port, token }: Required<ControlAddress>): boolean {
  const hasToken = sameSecret(headers.authorization ?? '', `Bearer ${token}`);
  return hasToken && method === 'POST' && headers.origin === undefined && headers.host === `${host}:${port}`;
}

export async function serveControl(
  carryOut: (command: LauncherCommand) => Promise<ProcessStatus[]>,
  host: string = '127.0.0.1',
): Promise<ControlServer> {
  const server = createServer().listen(0, host);
  await once(server, 'listening');
  const address = { host, port: (server.address() as AddressInfo).port, token: randomBytes(24).toString('hex') };

  async function answer(request: IncomingMessage): Promise<[status: number, body: unknown]> {
    if (request.method === 'GET' && request.url === '/actuator/health') return [200, { status: 'UP' }];
    if (!isAllowed(request, address)) return [403, { code: 'FORBIDDEN', message: 'Use the tarmac command.' }];
    try {
      return [200, await carryOut(parseCommand(request.url ?? ''))];
    } catch (error) {
      const code = error instanceof CodedError ? (error as CodedError).code : undefined;
      return [code ? 400 : 500, { code: code ?? 'LAUNCHER_FAILED', message: messageOf(error) }];
    }
  }

  server.on('request', (request, response) => {
    void answer(request).then(([status, body]) => {
      response.writeHead(status, { 'content-type': 'application/json', connection: 'close' }).end(JSON.stringify(body));
    });
  });
  return { ...address, close: () => void server.close() };
}
