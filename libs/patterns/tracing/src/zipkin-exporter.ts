import { type ExportResult, ExportResultCode } from '@opentelemetry/core';
import type { ReadableSpan, SpanExporter } from '@opentelemetry/sdk-trace-base';
import { type Health, type Live, type Logger, maskUrl, messageOf, systemClock, within } from '#libs/core';
import { ForwardedSpans } from './forwarded-spans.js';
import { LiveSender } from './senders/live-sender.js';
import { messagesOf, SEND_TIMEOUT_MS } from './senders/sender.js';
import type { Destination } from './senders/sender-settings.js';
import type { ZipkinSettings } from './tracing-settings.js';
import { encodeSpan, endpoint, type ZipkinSpan } from './zipkin-json.js';

/** Sends batches of spans to Zipkin. A batch that does not arrive is dropped: traces never hold up a service. */
export class ZipkinExporter implements SpanExporter {
  address: { readonly host: string; readonly port: number } | undefined;
  private readonly forwarded = new ForwardedSpans((spans) => this.send(spans));
  private readonly sender: LiveSender;
  private sentSpans = 0;
  private droppedSpans = 0;
  private problem: string | undefined;
  private told: 'nothing' | 'info' | 'warn' = 'nothing';

  constructor(
    private readonly name: string,
    private readonly zipkin: Live<ZipkinSettings>,
    destination: Live<Destination>,
    private readonly log: Logger,
  ) {
    this.sender = new LiveSender(destination, log);
    this.warnOfEndpoint();
    zipkin.onChange(() => this.warnOfEndpoint());
  }

  get enabled(): boolean {
    return this.zipkin.current.enabled;
  }

  export(spans: ReadableSpan[], done: (result: ExportResult) => void): void {
    const local = this.localEndpoint();
    void this.send(spans.map((span) => encodeSpan(span, local))).then(() => done({ code: ExportResultCode.SUCCESS }));
  }

  /** Sends a span that another process has recorded. False if too many are waiting. */
  forward(span: ZipkinSpan): boolean {
    if (!this.enabled) return true;
    if (this.forwarded.isFull) {
      this.droppedSpans++;
      return false;
    }
    this.forwarded.add(JSON.stringify({ ...span, localEndpoint: this.localEndpoint(span.localEndpoint.serviceName) }));
    return true;
  }

  async shutdown(): Promise<void> {
    const leave = this.forwarded.flush().then(() => this.sender.close());
    await within(systemClock, SEND_TIMEOUT_MS, leave, () => undefined);
  }

  health(): Health {
    const { sentSpans, droppedSpans, problem, enabled } = this;
    const status = enabled && problem === undefined ? 'UP' : 'UNKNOWN';
    return { status, details: { enabled, url: this.sender.where, sentSpans, droppedSpans, error: problem } };
  }

  private warnOfEndpoint(): void {
    const { ignoresEndpoint, spansUrl } = this.zipkin.current;
    if (!ignoresEndpoint) return;
    const reason = `spring.zipkin.base-url is set, as it is in a sandbox. Spans go to ${maskUrl(spansUrl)}`;
    this.log.warn(`management.zipkin.tracing.endpoint has no effect while ${reason}`);
  }

  private localEndpoint(name: string = this.name): ReturnType<typeof endpoint> {
    const shownName = name === this.name ? (this.zipkin.current.serviceName ?? name) : name;
    return endpoint(shownName, this.address?.host, this.address?.port);
  }

  private async send(spans: readonly string[]): Promise<void> {
    let left = spans.length;
    try {
      for (const { body, count } of messagesOf(spans, this.sender.mostBytes)) {
        await this.sender.send(body);
        this.noteSent(count);
        left -= count;
      }
    } catch (error) {
      this.noteDropped(left, messageOf(error));
    }
  }

  private noteSent(count: number): void {
    if (this.problem !== undefined) this.log.info(`${this.sender.name} takes spans now`);
    this.told = 'nothing';
    this.problem = undefined;
    this.sentSpans += count;
  }

  private noteDropped(count: number, problem: string): void {
    // Apps start in any order, so a Zipkin that has never answered may only be late.
    const level = this.sender.hasAnswered ? 'warn' : 'info';
    if (this.told !== level) this.log[level](`Dropping spans until ${this.sender.where} takes them: ${problem}`);
    this.told = level;
    this.problem = problem;
    this.droppedSpans += count;
  }
}
