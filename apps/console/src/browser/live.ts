import type { Snapshot } from '../screen/snapshot.js';

/** Snapshots come every second. */
const SILENCE_MS = 6000;

/** The stream of snapshots. It connects again by itself after an error or a silence. */
export class LiveFeed {
  snapshot: Snapshot | undefined;
  isLost = false;
  private source: EventSource | undefined;
  private streamId: string | undefined;
  private watchdog: number | undefined;

  constructor(private readonly onChange: (fresh?: Snapshot) => void) {}

  /** `streamId` chooses where the breaker cards come from; empty for everywhere. */
  follow(streamId: string): void {
    if (streamId === this.streamId) return;
    this.streamId = streamId;
    this.connect();
  }

  private connect(): void {
    this.source?.close();
    this.source = new EventSource(`/screen/live?stream=${encodeURIComponent(this.streamId ?? '')}`);
    this.source.onerror = () => this.lose();
    this.source.onmessage = ({ data }: MessageEvent<string>) => {
      this.snapshot = JSON.parse(data) as Snapshot;
      this.isLost = false;
      this.expectMore();
      this.onChange(this.snapshot);
    };
    this.expectMore();
  }

  private expectMore(): void {
    clearTimeout(this.watchdog);
    this.watchdog = setTimeout(() => {
      this.lose();
      this.connect();
    }, SILENCE_MS);
  }

  private lose(): void {
    this.isLost = true;
    this.onChange();
  }
}
