import { type ClientRequest, get as httpGet, type IncomingMessage } from 'node:http';
import { get as httpsGet } from 'node:https';
import { createParser } from 'eventsource-parser';
import { type Clock, codeOf, messageOf } from '#libs/core';
import { unsampled } from '#libs/tracing';
import { Backoff, isStrangeReply } from '../control/backoff.js';
import { MAX_EVENT_CHARS } from './read-event.js';

export interface ReaderEvents {
  onConnected(): void;
  onData(data: string): void;
  onLost(reason: string): void;
}

type Lose = (reason: string, isRefusal?: boolean) => void;

const SILENCE_LIMIT_MS = 10_000;
/** A host that answers with an error is there but has no stream for us, which seldom changes within a second. */
const REFUSAL_FACTOR = 5;

/**
 * Reads one host's event stream, and connects again whenever it ends, until stopped. A host that has never had a stream,
 * and answers with something else, is seldom asked again.
 */
export class HostReader {
  readonly backoff: Backoff;
  private hasStreamed = false;
  private request: ClientRequest | undefined;
  private stopTimer: (() => void) | undefined;

  constructor(
    private readonly url: string,
    private readonly events: ReaderEvents,
    private readonly retryMs: () => number,
    private readonly clock: Clock,
  ) {
    this.backoff = new Backoff(clock);
    this.connect();
  }

  stop(): void {
    const { request } = this;
    this.request = undefined;
    this.stopTimer?.();
    request?.destroy();
  }

  private connect(): void {
    if (!this.backoff.isDue) return void (this.stopTimer = this.clock.after(this.retryMs(), () => this.connect()));
    const startedMs = this.clock.nowMs();
    const lose: Lose = (reason, isRefusal = false) => {
      if (this.request !== request) return;
      this.stop();
      if (isRefusal && !this.hasStreamed) this.backoff.refused();
      // Counted from the start of the attempt, so a stream that has run for a while is retried at once.
      const dueMs = startedMs + this.retryMs() * (isRefusal ? REFUSAL_FACTOR : 1);
      this.events.onLost(reason);
      this.stopTimer = this.clock.after(Math.max(0, dueMs - this.clock.nowMs()), () => this.connect());
    };

    let request: ClientRequest | undefined;
    try {
      const headers = { accept: 'text/event-stream, */*', ...unsampled() };
      const options = { agent: false, timeout: SILENCE_LIMIT_MS, headers };
      request = this.request = (this.url.startsWith('https:') ? httpsGet : httpGet)(this.url, options);
    } catch (error) {
      return lose(messageOf(error), true);
    }
    request.on('error', (error) => {
      if (codeOf(error) === 'ECONNREFUSED') this.backoff.reset();
      lose(messageOf(error), isStrangeReply(error));
    });
    request.on('timeout', () => lose(`it was silent for ${SILENCE_LIMIT_MS} ms`));
    request.on('response', (response) => {
      response.on('error', () => lose('its stream broke off'));
      if (response.statusCode === 200) this.read(response, () => this.request === request, lose);
      else lose(`it answered with status ${response.statusCode}`, true);
    });
  }

  /** A reply is a stream if its type says so, or once it has brought an event. Many servers answer any path with a page. */
  private read(response: IncomingMessage, isCurrent: () => boolean, lose: Lose): void {
    let isStream = false;
    const takeAsStream = (): void => {
      if (!isStream) this.events.onConnected();
      isStream = this.hasStreamed = true;
    };
    const parser = createParser({
      maxBufferSize: 2 * MAX_EVENT_CHARS,
      onEvent: ({ data }) => {
        if (!isCurrent()) return;
        takeAsStream();
        this.events.onData(data);
      },
      // The parser also reports unknown fields, such as Hystrix's `ping:`.
      onError: ({ type }) =>
        type === 'max-buffer-size-exceeded' && lose(`an event is longer than ${MAX_EVENT_CHARS} characters`, !isStream),
    });
    if (/^text\/event-stream/i.test(response.headers['content-type'] ?? '')) takeAsStream();
    response.on('end', () => lose(isStream ? 'its stream ended' : 'its answer is no event stream', !isStream));
    response.setEncoding('utf8').on('data', (text: string) => isCurrent() && parser.feed(text));
  }
}
