import type { Stamps } from '../workspace/workspace.js';

const differences = (a: Stamps, b: Stamps): string[] =>
  [...new Set([...Object.keys(a), ...Object.keys(b)])].filter((file) => a[file] !== b[file]);

/**
 * Tells which source files differ from those that the apps run. It keeps its own record and does not ask the build,
 * since any other `tarmac` command builds too.
 */
export class SourceChanges {
  private previous: Stamps;
  private reported: Stamps;

  constructor(private running: Stamps) {
    this.previous = this.reported = running;
  }

  /**
   * Answers once for each edit, when two looks in a row agree, so that saving many files is one change. Files that were
   * reported but never accepted are named again. An empty list means that an edit was undone.
   */
  look(now: Stamps): string[] | undefined {
    const isAtRest = differences(now, this.previous).length === 0;
    this.previous = now;
    if (!isAtRest || differences(now, this.reported).length === 0) return undefined;
    this.reported = now;
    return differences(now, this.running);
  }

  /** What was last reported has been built. */
  accept(): void {
    this.running = this.reported;
  }
}
