export const SEND_TIMEOUT_MS = 3000;

/** One way for spans to reach their collector. */
export interface Sender {
  /** Resolves once the other side has taken the message. */
  send(body: string): Promise<void>;
  close(): Promise<void>;
}

/** The other side is there, and has said no. */
export class Refused extends Error {}

/** Joins spans into JSON lists of at most `mostBytes`. A span that is larger by itself gets a list of its own. */
export function* messagesOf(spans: readonly string[], mostBytes: number): Generator<{ body: string; count: number }> {
  const body = `[${spans.join(',')}]`;
  if (spans.length <= 1 || mostBytes === Infinity || Buffer.byteLength(body) <= mostBytes) {
    yield { body, count: spans.length };
    return;
  }
  const half = Math.ceil(spans.length / 2);
  yield* messagesOf(spans.slice(0, half), mostBytes);
  yield* messagesOf(spans.slice(half), mostBytes);
}
