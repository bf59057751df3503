import { type ExportResult, ExportResultCode } from '@opentelemetry/core';
import type { ReadableSpan, SpanExporter } from '@opentelemetry/sdk-trace-base';
import { type Health, httpRequest, type Live, type Logger, maskUrl, messageOf } from '#libs/core';
import type { ZipkinSettings } from './tracing-settings.js';
import { encodeSpans, endpoint } from './zipkin-json.js';

const TIMEOUT_MS = 3000;

/** Posts batches of spans to Zipkin. A batch that does not arrive is dropped: traces never hold up a service. */
export class ZipkinExporter implements SpanExporter {
  address: { readonly host: string; readonly port: number } | undefined;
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
    void this.post(spans)
      .then(
        () => this.noteSent(spans.length),
        (error) => this.noteDropped(spans.length, messageOf(error)),
      )
      .then(() => done({ code: ExportResultCode.SUCCESS }));
  }

  shutdown(): Promise<void> {
    return Promise.resolve();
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

  private async post(spans: readonly ReadableSpan[]): Promise<void> {
    const local = endpoint(this.destination.current.serviceName ?? this.name, this.address?.host, this.address?.port);
    // "b3: 0" asks the collector not to trace this call itself.
    const headers = { 'content-type': 'application/json', b3: '0' };
    const body = encodeSpans(spans, local);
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
