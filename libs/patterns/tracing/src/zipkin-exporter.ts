import { type ExportResult, ExportResultCode } from '@opentelemetry/core';
import type { ReadableSpan, SpanExporter } from '@opentelemetry/sdk-trace-base';
import { type Health, httpRequest, type Live, type Logger, maskUrl, messageOf, systemClock, within } from '#libs/core';
import { ForwardedSpans } from './forwarded-spans.js';
import type { ZipkinSettings } from './tracing-settings.js';
import { encodeSpan, endpoint, type ZipkinSpan } from './zipkin-json.js';

const TIMEOUT_MS = 3000;

/** Posts batches of spans to Zipkin. A batch that does not arrive is dropped: traces never hold up a service. */
export class ZipkinExporter implements SpanExporter {
  address: { readonly host: string; readonly port: number } | undefined;
  private readonly forwarded = new ForwardedSpans((spans) => this.send(spans));
  private sentSpans = 0;
  private droppedSpans = 0;
  private problem: string | undefined;
  private hasAnswered = false;
  private told: 'nothing' | 'info' | 'warn' = 'nothing';

  constructor(
    private readonly name: string,
    private readonly destination: Live<ZipkinSettings>,
    private readonly log: Logger,
  ) {
    this.warnOfEndpoint();
    destination.onChange(() => this.warnOfEndpoint());
  }

  get enabled(): boolean {
    return this.destination.current.enabled;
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
    await within(systemClock, TIMEOUT_MS, this.forwarded.flush(), () => undefined);
  }

  health(): Health {
    const { sentSpans, droppedSpans, problem, enabled } = this;
    const status = enabled && problem === undefined ? 'UP' : 'UNKNOWN';
    return { status, details: { enabled, url: maskUrl(this.url), sentSpans, droppedSpans, error: problem } };
  }

  private get url(): string {
    return this.destination.current.spansUrl;
  }

  private warnOfEndpoint(): void {
    if (!this.destination.current.ignoresEndpoint) return;
    const reason = `spring.zipkin.base-url is set, as it is in a sandbox. Spans go to ${maskUrl(this.url)}`;
    this.log.warn(`management.zipkin.tracing.endpoint has no effect while ${reason}`);
  }

  private localEndpoint(name: string = this.name): ReturnType<typeof endpoint> {
    const shownName = name === this.name ? (this.destination.current.serviceName ?? name) : name;
    return endpoint(shownName, this.address?.host, this.address?.port);
  }

  private send(spans: readonly string[]): Promise<void> {
    return this.post(`[${spans.join(',')}]`).then(
      () => this.noteSent(spans.length),
      (error) => this.noteDropped(spans.length, messageOf(error)),
    );
  }

  private async post(body: string): Promise<void> {
    // "b3: 0" asks the collector not to trace this call itself.
    const headers = { 'content-type': 'application/json', b3: '0' };
    const { status } = await httpRequest(this.url, { method: 'POST', headers, body, timeoutMs: TIMEOUT_MS });
    this.hasAnswered = true;
    if (status >= 300) throw new Error(`it answered ${status}`);
  }

  private noteSent(count: number): void {
    if (this.problem !== undefined) this.log.info('Zipkin takes spans now');
    this.told = 'nothing';
    this.problem = undefined;
    this.sentSpans += count;
  }

  private noteDropped(count: number, problem: string): void {
    // Apps start in any order, so a Zipkin that has never answered may only be late.
    const level = this.hasAnswered ? 'warn' : 'info';
    if (this.told !== level) this.log[level](`Dropping spans until ${maskUrl(this.url)} takes them: ${problem}`);
    this.told = level;
    this.problem = problem;
    this.droppedSpans += count;
  }
}
