import type { Writable } from 'node:stream';

const MAX_VIEWERS = 200;

/** The pages that are open, each with the stream that its breaker cards are to come from. */
export class Viewers {
  private readonly streamOf = new Map<Writable, string>();

  get isEmpty(): boolean {
    return this.streamOf.size === 0;
  }

  get isFull(): boolean {
    return this.streamOf.size >= MAX_VIEWERS;
  }

  add(output: Writable, streamId: string, onLeave: () => void): void {
    this.streamOf.set(output, streamId);
    output.once('close', () => {
      this.streamOf.delete(output);
      onLeave();
    });
  }

  /** Each snapshot is whole, so a viewer that is slow just misses some, and nothing queues up for it. */
  send(snapshotFor: (streamId: string) => object, only?: Writable): void {
    const frames = new Map<string, string>();
    for (const [output, streamId] of this.streamOf) {
      if (output.writableNeedDrain || output.writableEnded || (only && output !== only)) continue;
      const frame = frames.get(streamId) ?? `data: ${JSON.stringify(snapshotFor(streamId))}\n\n`;
      frames.set(streamId, frame);
      output.write(frame);
    }
  }

  close(): void {
    for (const output of this.streamOf.keys()) output.end();
  }
}
