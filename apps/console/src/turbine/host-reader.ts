import { type ClientRequest, get as httpGet, type IncomingMessage } from 'node:http';
import { get as httpsGet } from 'node:https';
import { createParser } from 'eventsource-parser';
import { type Clock, messageOf } from '#libs/core';
import { MAX_EVENT_CHARS } from './read-event.js';

export interface ReaderEvents {
  onConnected(): void;
  onData(data: string): void;
  onLost(reason: string): void;
}

const SILENCE_LIMIT_MS = 10_000;
/** A host that answers with an error is there but has no stream for us, which seldom changes within a second. */
const REFUSAL_FACTOR = 5;

/** Reads one host's event stream, and connects again whenever it ends, until stopped. */
export class HostReader {
  private request: ClientRequest | undefined;
  private stopTimer: (() => void) | undefined;

  constructor(
    private readonly url: string,
    private readonly events: ReaderEvents,
    private readonly retryMs: () => number,
    private readonly clock: Clock,
  ) {
    this.connect();
  }

  stop(): void {
    const { request } = this;
    this.request = undefined;
    this.stopTimer?.();
    request?.destroy();
  }

  private connect(): void {
    const startedMs = this.clock.nowMs();
    const lose = (reason: string, factor: number = 1): void => {
      if (this.request !== request) return;
      this.stop();
      this.events.onLost(reason);
      // Counted from the start of the attempt, so a stream that has run for a while is retried at once.
      const pauseMs = Math.max(0, startedMs + this.retryMs() * factor - this.clock.nowMs());
      this.stopTimer = this.clock.after(pauseMs, () => this.connect());
    };

    let request: ClientRequest | undefined;
    try {
      const options = { agent: false, timeout: SILENCE_LIMIT_MS, headers: { accept: 'text/event-stream, */*' } };
      request = this.request = (this.url.startsWith('https:') ? httpsGet : httpGet)(this.url, options);
    } catch (error) {
      return lose(messageOf(error), REFUSAL_FACTOR);
    }
    request.on('error', (error) => lose(messageOf(error)));
    request.on('timeout', () => lose(`it was silent for ${SILENCE_LIMIT_MS} ms`));
    request.on('response', (response) => {
      response.on('error', () => lose('its stream broke off')).on('end', () => lose('its stream ended'));
      if (response.statusCode === 200) this.read(response, () => this.request === request, lose);
      else lose(`it answered with status ${response.statusCode}`, REFUSAL_FACTOR);
    });
  }

  private read(response: IncomingMessage, isCurrent: () => boolean, lose: (reason: string) => void): void {
    const parser = createParser({
      maxBufferSize: 2 * MAX_EVENT_CHARS,
      onEvent: ({ data }) => isCurrent() && this.events.onData(data),
      // The parser also reports unknown fields, such as Hystrix's `ping:`.
      onError: ({ type }) =>
        type === 'max-buffer-size-exceeded' && lose(`an event is longer than ${MAX_EVENT_CHARS} characters`),
    });
    this.events.onConnected();
    response.setEncoding('utf8').on('data', (text: string) => isCurrent() && parser.feed(text));
  }
}
