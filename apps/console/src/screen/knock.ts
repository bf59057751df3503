import { connect } from 'node:net';

const TIMEOUT_MS = 5000;

/** Connects to a URL's port and hangs up, which shows that something listens and costs it no request. */
export function knock(url: string): Promise<void> {
  const { hostname, port, protocol } = new URL(url);
  const host = hostname.replace(/^\[|\]$/g, '');
  return new Promise((resolve, reject) => {
    const socket = connect({ host, port: Number(port) || (protocol === 'https:' ? 443 : 80), timeout: TIMEOUT_MS });
    socket.on('error', reject).on('timeout', () => socket.destroy(new Error(`${host} did not answer`)));
    socket.on('connect', () => {
      resolve();
      socket.destroy();
    });
  });
}
