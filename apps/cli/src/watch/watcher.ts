import { type Cancellation, messageOf, sleep, systemClock } from '#libs/core';
import { type Stamps, workspace } from '../workspace/workspace.js';
import { SourceChanges } from './source-changes.js';

/** It looks, as the config server does: file events do not cross every mount, and differ from system to system. */
const LOOK_PERIOD_MS = 400;
const FILES_NAMED = 3;

export interface WatcherOptions {
  readonly report: (news: string) => void;
  /** The source as it was when the apps were started. */
  readonly running: Stamps;
}

export function builtFor(files: readonly string[], apps: readonly { name: string }[]): string {
  const more = files.length > FILES_NAMED ? ` and ${files.length - FILES_NAMED} more` : '';
  const names = apps.map(({ name }) => name).join(', ');
  return `A change in ${files.slice(0, FILES_NAMED).join(', ')}${more} is built, for ${names || 'no app'}`;
}

/** Builds what is saved and hands the changed files on, one change at a time. What is saved meanwhile comes next. */
export async function watchSource(
  { report, running }: WatcherOptions,
  closing: Cancellation,
  onBuilt: (files: readonly string[]) => Promise<void>,
): Promise<void> {
  const changes = new SourceChanges(running);
  for (; !closing.reason; await sleep(systemClock, LOOK_PERIOD_MS)) {
    // An editor may replace a file between its listing and its stamp. The next look finds it.
    const stamps = await workspace.stamps().catch(() => undefined);
    const files = stamps && changes.look(stamps);
    if (!files) continue;
    try {
      await workspace.build();
      await onBuilt(files);
      changes.accept();
    } catch (error) {
      const problem = messageOf(error).replaceAll('\n', '\n  ');
      report(`The change does not build, so the apps go on as they are:\n  ${problem}`);
    }
  }
}
