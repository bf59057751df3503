// The launcher and its apps talk over Node's message channel, as Windows has no signals.
import type { AddressInfo, Server } from 'node:net';

let isHeeded = false;

export function tellLauncher(server: Server): void {
  if (process.connected) process.send?.({ type: 'listening', port: (server.address() as AddressInfo).port });
}

/** Calls `stop` when the launcher asks, or is gone. */
export function onLauncherStop(stop: (reason: string) => void): void {
  isHeeded = true;
  if (!process.send) return;
  process.on('message', (message) => message === 'shutdown' && stop('asked by the launcher'));
  process.on('disconnect', () => stop('the launcher is gone'));
  if (!process.connected) queueMicrotask(() => stop('the launcher is gone'));
}

/**
 * For an app with a `NestFactory` of its own, whose signals are its own too. The channel of any other parent, such as
 * a test runner, is left alone.
 */
export function joinLauncher(server: Server, drain: () => Promise<void>): void {
  if (isHeeded || process.env.TARMAC_LAUNCHER === undefined) return;
  onLauncherStop(() => void drain().then(() => process.kill(process.pid, 'SIGTERM')));
  tellLauncher(server);
}
