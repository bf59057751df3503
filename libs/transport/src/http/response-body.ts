import type { Writable } from 'node:stream';
import { batchWrite, CodedError } from '#libs/core';

/** The body of a reply whose headers have arrived. Use exactly one of `pipeTo`, `bytes` and `discard`. */
export interface ResponseBody {
  /** @internal Whether neither a byte of it nor its end has come yet. */
  readonly isAwaited?: boolean;
  /** Streams with back-pressure. A broken reply destroys `target`, and a closed `target` ends the call. */
  pipeTo(target: Writable): void;
  bytes(maxBytes: number): Promise<Buffer>;
  discard(): void;
  /** Sees each chunk on its way to whoever reads the body. Call it before reading. */
  observe(listener: (chunk: Buffer) => void): void;
  /** Called once the connection is free again, with the error if the reply broke off. */
  onDone(listener: (error?: Error) => void): void;
}

/** The connection that a body comes from. */
export interface BodySource {
  pause(): void;
  resume(): void;
  abort(reason: Error): void;
}

interface Reader {
  /** Returns false when the reader has had enough for now. */
  write(chunk: Buffer): boolean;
  end(error?: Error): void;
}

/** How much is held for a reader that has not come yet. Most replies fit, and then leave in a single write. */
const EARLY_BYTES = 64 * 1024;

/** A body without a stream object, which would cost more than the rest of a proxied call. */
export class IncomingBody implements ResponseBody {
  private early: Buffer[] = [];
  private earlyBytes = 0;
  private reader: Reader | undefined;
  private observers: ((chunk: Buffer) => void)[] | undefined;
  private listeners: ((error?: Error) => void)[] | undefined;
  private done = false;
  private error: Error | undefined;

  constructor(private readonly source: BodySource) {}

  get isAwaited(): boolean {
    return !this.done && this.earlyBytes === 0;
  }

  push(chunk: Buffer): void {
    if (this.reader) {
      if (!this.deliver(this.reader, chunk)) this.source.pause();
      return;
    }
    this.early.push(chunk);
    this.earlyBytes += chunk.length;
    if (this.earlyBytes > EARLY_BYTES) this.source.pause();
  }

  end(error?: Error): void {
    if (this.done) return;
    this.done = true;
    this.error = error;
    this.reader?.end(error);
    if (this.listeners) for (const listener of this.listeners) listener(error);
  }

  pipeTo(target: Writable): void {
    if (this.done && !this.error && this.early.length <= 1 && !this.observers) {
      return batchWrite(() => target.end(this.early[0]));
    }
    const abandon = (): void => this.abort(new CodedError('READER_LEFT', 'The reader left before the reply ended'));
    if (target.destroyed) return abandon();
    target.on('drain', () => this.source.resume()).on('close', abandon);
    this.read({ write: (chunk) => target.write(chunk), end: (error) => (error ? target.destroy() : target.end()) });
  }

  bytes(maxBytes: number): Promise<Buffer> {
    return new Promise((resolve, reject) => {
      const chunks: Buffer[] = [];
      let size = 0;
      this.read({
        write: (chunk) => {
          size += chunk.length;
          if (size <= maxBytes) return chunks.push(chunk) > 0;
          const tooLarge = new CodedError('REPLY_TOO_LARGE', `The reply is larger than the limit of ${maxBytes} bytes`);
          reject(tooLarge);
          this.abort(tooLarge);
          return true;
        },
        end: (error) => (error ? reject(error) : resolve(Buffer.concat(chunks))),
      });
    });
  }

  discard(): void {
    this.early = [];
    if (!this.done) this.abort(new CodedError('READER_LEFT', 'The reply was not wanted'));
  }

  observe(listener: (chunk: Buffer) => void): void {
    (this.observers ??= []).push(listener);
  }

  onDone(listener: (error?: Error) => void): void {
    if (this.done) listener(this.error);
    else (this.listeners ??= []).push(listener);
  }

  private abort(reason: Error): void {
    if (!this.done) this.source.abort(reason);
  }

  private deliver(reader: Reader, chunk: Buffer): boolean {
    if (this.observers) for (const observer of this.observers) observer(chunk);
    return reader.write(chunk);
  }

  private read(reader: Reader): void {
    let wantsMore = true;
    for (const chunk of this.early.splice(0)) wantsMore = this.deliver(reader, chunk);
    if (this.done) return reader.end(this.error);
    this.reader = reader;
    if (wantsMore) this.source.resume();
    else this.source.pause();
  }
}
