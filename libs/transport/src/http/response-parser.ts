import { parseResponseHead, type ResponseHead } from './response-head.js';
import { broken } from '../transport-error.js';

/** The limit for the headers of a reply. It also holds for a chunk's size line, and for all trailers together. */
export const MAX_HEAD_BYTES = 64 * 1024;

export interface ResponseListener {
  onHead(head: ResponseHead): void;
  /** `chunk` is a copy, and the listener's to keep. */
  onBody(chunk: Buffer): void;
}

type State = 'head' | 'sized-body' | 'until-close' | 'chunk-size' | 'chunk' | 'chunk-end' | 'trailers' | 'done';

const LINE_END = Buffer.from('\r\n');
const HEAD_END = Buffer.from('\r\n\r\n');
const BARE_LINE_FEED = /(?<!\r)\n/;
const CHUNK_SIZE = /^([\da-f]{1,13})[\t ]*(?:;[\t\x20-\x7e\x80-\xff]*)?$/i;

/** Reads one HTTP/1.1 reply from bytes that come in pieces of any size. It knows nothing of sockets or of time. */
export class ResponseParser {
  /** Whether the host may be sent another request on this connection, once the reply is done. */
  keepsAlive = false;
  private state: State = 'head';
  /** Bytes still to come in the body or the chunk; among the trailers, bytes still allowed. */
  private remaining = 0;
  /** The start of a head or a line whose end has not come yet. */
  private unfinished: Buffer | undefined;

  constructor(
    private readonly method: string,
    private readonly listener: ResponseListener,
  ) {}

  get isDone(): boolean {
    return this.state === 'done';
  }

  /** A closed connection is the proper end of a body that has no other. */
  get endsOnClose(): boolean {
    return this.state === 'until-close';
  }

  /** Keeps no hold on `bytes`. Returns how many of them come after the reply's end. */
  push(bytes: Buffer): number {
    const input = this.unfinished ? Buffer.concat([this.unfinished, bytes]) : bytes;
    this.unfinished = undefined;
    let at = 0;
    while (at < input.length && this.state !== 'done') {
      const isInBody = this.state === 'sized-body' || this.state === 'chunk' || this.state === 'until-close';
      at = isInBody ? this.readBody(input, at) : this.readText(input, at);
    }
    return input.length - at;
  }

  private readBody(input: Buffer, from: number): number {
    const size = Math.min(this.remaining, input.length - from);
    const chunk = Buffer.allocUnsafe(size);
    input.copy(chunk, 0, from, from + size);
    this.remaining -= size;
    if (this.remaining === 0) this.state = this.state === 'chunk' ? 'chunk-end' : 'done';
    this.listener.onBody(chunk);
    return from + size;
  }

  private readText(input: Buffer, from: number): number {
    const terminator = this.state === 'head' ? HEAD_END : LINE_END;
    const end = input.indexOf(terminator, from);
    const leastLength = (end < 0 ? input.length - terminator.length + 1 : end) - from;
    if (leastLength > MAX_HEAD_BYTES) throw tooLarge();
    const text = input.toString('latin1', from, end < 0 ? input.length : end);
    // A host that ends its lines so would be waited for until the timeout. A whole head has a stricter check.
    if ((end < 0 || this.state !== 'head') && BARE_LINE_FEED.test(text)) {
      throw broken('the reply is not HTTP/1.1: a line of it ends in LF, not in CRLF');
    }
    if (end < 0) {
      if (this.state === 'head' && !'HTTP/1.'.startsWith(text.slice(0, 7))) throw broken('the reply is not HTTP/1.1');
      this.unfinished = Buffer.from(input.subarray(from));
      return input.length;
    }
    if (this.state === 'head') this.takeHead(parseResponseHead(text));
    else this.takeLine(text);
    return end + terminator.length;
  }

  private takeHead(head: ResponseHead): void {
    const { status, framing, keepsAlive } = head;
    const isInterim = status < 200 && status !== 101;
    if (isInterim) return;
    if (this.method === 'HEAD' || status === 101 || status === 204 || status === 304) {
      // No body follows, whatever the headers say. But some hosts do send the one that they announce.
      this.keepsAlive = keepsAlive && (framing === 0 || framing === 'until-close');
      this.state = 'done';
    } else {
      this.keepsAlive = keepsAlive && framing !== 'until-close';
      this.remaining = typeof framing === 'number' ? framing : Infinity;
      if (framing === 'chunked') this.state = 'chunk-size';
      else if (framing === 'until-close') this.state = 'until-close';
      else this.state = framing > 0 ? 'sized-body' : 'done';
    }
    this.listener.onHead(head);
  }

  private takeLine(line: string): void {
    if (this.state === 'chunk-size') {
      const digits = CHUNK_SIZE.exec(line)?.[1];
      if (digits === undefined) throw broken('a chunk of the reply does not start with its size');
      const size = parseInt(digits, 16);
      this.state = size > 0 ? 'chunk' : 'trailers';
      this.remaining = size > 0 ? size : MAX_HEAD_BYTES;
    } else if (this.state === 'chunk-end') {
      if (line !== '') throw broken('a chunk of the reply is longer than it says');
      this.state = 'chunk-size';
    } else if (line === '') this.state = 'done';
    else if ((this.remaining -= line.length) < 0) throw tooLarge();
  }
}

function tooLarge(): Error {
  return broken(`the headers of the reply are larger than the limit of ${MAX_HEAD_BYTES} bytes`);
}
