import type { ServerResponse } from 'node:http';
import type { Clock, Live } from '#libs/core';
import type { StreamSettings } from '../hystrix-settings.js';

export const EVENT_STREAM_HEADERS = {
  'content-type': 'text/event-stream;charset=UTF-8',
  'cache-control': 'no-cache, no-store, max-age=0, must-revalidate',
  pragma: 'no-cache',
} as const;

/** Serves `hystrix.stream`. It does no work while nobody listens. */
export class MetricsStream {
  private readonly listeners = new Set<ServerResponse>();
  private stopTimer: (() => void) | undefined;

  constructor(
    private readonly snapshot: () => readonly object[],
    private readonly settings: Live<StreamSettings>,
    private readonly clock: Clock,
  ) {
    settings.onChange(() => this.schedule());
  }

  serve(response: ServerResponse): void {
    const maxListeners = this.settings.current.config.stream.maxConcurrentConnections;
    if (response.destroyed) return;
    if (this.listeners.size >= maxListeners) {
      const message = `hystrix.stream has its ${maxListeners} listeners. Raise hystrix.config.stream.maxConcurrentConnections for more.`;
      response.writeHead(503, { 'content-type': 'application/json' });
      response.end(JSON.stringify({ status: 503, error: 'Service Unavailable', message }));
      return;
    }
    response.writeHead(200, EVENT_STREAM_HEADERS);
    if (response.req.method === 'HEAD') return void response.end();
    response.write(this.report());
    response.once('close', () => {
      this.listeners.delete(response);
      if (this.listeners.size === 0) this.schedule();
    });
    this.listeners.add(response);
    if (this.listeners.size === 1) this.schedule();
  }

  close(): void {
    for (const listener of this.listeners) listener.end();
    this.listeners.clear();
    this.schedule();
  }

  private schedule(): void {
    this.stopTimer?.();
    this.stopTimer = undefined;
    if (this.listeners.size === 0) return;
    this.stopTimer = this.clock.every(this.settings.current.stream.dashboard.intervalInMilliseconds, () => {
      const report = this.report();
      // Each report replaces the one before, so a listener that lags loses nothing by skipping some.
      for (const listener of this.listeners) if (!listener.writableNeedDrain) listener.write(report);
    });
  }

  private report(): string {
    return this.snapshot().reduce((text: string, event) => `${text}data: ${JSON.stringify(event)}\n\n`, 'ping: \n\n');
  }
}
