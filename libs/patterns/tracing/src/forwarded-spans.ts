/** Characters of JSON that may wait, and that leave in one request. */
const MOST_WAITING = 4 * 1024 * 1024;
const MOST_IN_A_BATCH = 512 * 1024;

/** Spans that another process has recorded, on their way to Zipkin. Their sender has batched them, so they leave at once. */
export class ForwardedSpans {
  private readonly waiting: string[] = [];
  private size = 0;
  private sending: Promise<void> | undefined;

  /** `send` never fails. */
  constructor(private readonly send: (spans: readonly string[]) => Promise<void>) {}

  get isFull(): boolean {
    return this.size >= MOST_WAITING;
  }

  add(json: string): void {
    this.waiting.push(json);
    this.size += json.length;
    this.sending ??= Promise.resolve().then(() => this.sendAll());
  }

  async flush(): Promise<void> {
    await this.sending;
  }

  private async sendAll(): Promise<void> {
    while (this.waiting.length > 0) {
      let size = 0;
      const last = this.waiting.findIndex((json) => (size += json.length) >= MOST_IN_A_BATCH);
      this.size -= size;
      await this.send(this.waiting.splice(0, last < 0 ? Infinity : last + 1));
    }
    this.sending = undefined;
  }
}
