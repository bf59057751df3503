import type { ServerResponse } from 'node:http';
import { type Duplex, pipeline } from 'node:stream';
import type { Cancellation, HttpHeaders } from '#libs/core';
import { sendHeadersNow } from './send-headers.js';

/** Confirms a WebSocket handshake to the client, and from then on copies bytes both ways until either side leaves. */
export function openTunnel(
  response: ServerResponse,
  headers: HttpHeaders,
  service: Duplex,
  stopping: Cancellation,
): void {
  const client = response.socket;
  if (!client || client.destroyed) return void service.destroy();
  sendHeadersNow(response.writeHead(101, { ...headers, connection: 'Upgrade', upgrade: response.req.headers.upgrade }));

  const closeBoth = (): void => {
    client.destroy();
    service.destroy();
  };
  client.once('close', stopping.onCancel(closeBoth));
  pipeline(client, service, (error) => error && closeBoth());
  pipeline(service, client, (error) => (error ? closeBoth() : client.destroySoon()));
  client.once('close', closeBoth);
}
