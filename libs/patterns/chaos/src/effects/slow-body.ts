import type { ServerResponse } from 'node:http';
import type { Clock } from '#libs/core';

const TICK_MS = 50;

type Callback = () => void;

function chunkIn([data, encoding]: unknown[]): Uint8Array {
  if (typeof data === 'string')
    return Buffer.from(data, typeof encoding === 'string' ? (encoding as BufferEncoding) : 'utf8');
  return data instanceof Uint8Array ? data : new Uint8Array();
}

const callbackIn = (args: unknown[]): Callback | undefined =>
  args.find((arg): arg is Callback => typeof arg === 'function');

/**
 * Sends the headers on time and lets the body drip. The writer is told to wait, so a stream does not pile up here.
 * Returns the function that sends the rest at full speed.
 */
export function slowBody(response: ServerResponse, bytesPerSecond: number, clock: Clock): () => void {
  const write = response.write.bind(response) as (chunk: Uint8Array, done?: Callback) => boolean;
  const end = response.end.bind(response) as (done?: Callback) => void;
  const waiting: { chunk: Uint8Array; done?: Callback }[] = [];
  let ending: { done?: Callback } | undefined;
  let stopTimer: (() => void) | undefined;
  let allowance = 0;
  let isReleased = false;

  function send(): void {
    for (let next = waiting[0]; next && (allowance >= 1 || next.chunk.length === 0); next = waiting[0]) {
      const part = next.chunk.subarray(0, Math.floor(allowance));
      next.chunk = next.chunk.subarray(part.length);
      allowance -= part.length;
      write(part, next.chunk.length === 0 ? waiting.shift()?.done : undefined);
    }
    if (waiting.length > 0) return schedule();
    if (ending) end(ending.done);
    else response.emit('drain');
  }

  function schedule(): void {
    stopTimer ??= clock.after(TICK_MS, () => {
      stopTimer = undefined;
      if (response.writableNeedDrain) return schedule();
      allowance += (bytesPerSecond * TICK_MS) / 1000;
      send();
    });
  }

  function hold(chunk: Uint8Array, done?: Callback): void {
    response.flushHeaders();
    waiting.push({ chunk, done });
    if (!response.destroyed) schedule();
  }

  const slowed = {
    write(...args: unknown[]): boolean {
      hold(chunkIn(args), callbackIn(args));
      return false;
    },
    end(...args: unknown[]): ServerResponse {
      if (ending) return response;
      ending = { done: callbackIn(args) };
      const chunk = chunkIn(args);
      if (chunk.length > 0) hold(chunk);
      else if (waiting.length === 0) end(ending.done);
      return response;
    },
    // Fastify reads this to see whether a reply has been given.
    get writableEnded(): boolean {
      return ending !== undefined;
    },
  };
  Object.defineProperties(response, Object.getOwnPropertyDescriptors(slowed));
  response.once('close', () => stopTimer?.());

  return () => {
    if (isReleased || response.destroyed) return;
    isReleased = true;
    stopTimer?.();
    for (const name of Object.keys(slowed)) Reflect.deleteProperty(response, name);
    allowance = Infinity;
    if (waiting.length > 0) send();
  };
}
