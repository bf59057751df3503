import { signal } from '@preact/signals';
import type { Snapshot } from '#libs/console-api';

/** Snapshots come every second. */
const SILENCE_MS = 6000;

/** The stream of snapshots. It connects again by itself after an error or a silence. */
export class LiveFeed {
  readonly snapshot = signal<Snapshot>();
  readonly isLost = signal(false);
  private source: EventSource | undefined;
  private streamId: string | undefined;
  private watchdog: number | undefined;

  /** `streamId` chooses where the breaker cards come from; empty for everywhere. */
  follow(streamId: string): void {
    if (streamId === this.streamId) return;
    this.streamId = streamId;
    this.connect();
  }

  private connect(): void {
    this.source?.close();
    this.source = new EventSource(`/screen/live?stream=${encodeURIComponent(this.streamId ?? '')}`);
    this.source.onerror = () => (this.isLost.value = true);
    this.source.onmessage = ({ data }: MessageEvent<string>) => {
      this.snapshot.value = JSON.parse(data) as Snapshot;
      this.isLost.value = false;
      this.expectMore();
    };
    this.expectMore();
  }

  private expectMore(): void {
    clearTimeout(this.watchdog);
    this.watchdog = setTimeout(() => {
      this.isLost.value = true;
      this.connect();
    }, SILENCE_MS);
  }
}
