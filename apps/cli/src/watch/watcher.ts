import { type Cancellation, type Clock, messageOf, sleep } from '#libs/core';
import { type App, APPS, isApp, type Part } from '#libs/sandbox';
import type { Supervisor } from '../supervisor/supervisor.js';
import type { Stamps, Workspace } from '../workspace/workspace.js';
import { projectOf, projectsUsedBy } from './import-graph.js';
import { SourceChanges } from './source-changes.js';

/** It looks, as the config server does: file events do not cross every mount, and differ from system to system. */
const LOOK_PERIOD_MS = 400;
const FILES_NAMED = 3;

interface WatcherOptions {
  readonly workspace: Workspace;
  readonly supervisor: Supervisor;
  readonly clock: Clock;
  readonly report: (news: string) => void;
}

function listOf(files: readonly string[]): string {
  const more = files.length > FILES_NAMED ? ` and ${files.length - FILES_NAMED} more` : '';
  return files.slice(0, FILES_NAMED).join(', ') + more;
}

/** `tarmac up --watch`: builds what was saved, and restarts the apps that use it. */
export class Watcher {
  private readonly changes: SourceChanges;

  /** `running` is the source as it was when the apps were started. */
  constructor(
    private readonly options: WatcherOptions,
    running: Stamps,
  ) {
    this.changes = new SourceChanges(running);
  }

  /** One change at a time. What is saved in the meantime comes next. */
  async watchUntil(closing: Cancellation): Promise<void> {
    const { workspace, clock } = this.options;
    while (!closing.reason) {
      // An editor may replace a file between its listing and its stamp. The next look finds it.
      const stamps = await workspace.stamps().catch(() => undefined);
      const files = stamps && this.changes.look(stamps);
      if (files) await this.apply(files);
      await sleep(clock, LOOK_PERIOD_MS);
    }
  }

  private async apply(files: readonly string[]): Promise<void> {
    const { workspace, supervisor, report } = this.options;
    let present: Part[];
    let affected: App[];
    try {
      present = workspace.parts();
      affected = await this.usersOf(files, present.filter(isApp));
      await workspace.build();
    } catch (error) {
      const problem = messageOf(error).replaceAll('\n', '\n  ');
      return report(`The change does not build, so the apps go on as they are:\n  ${problem}`);
    }
    this.changes.accept();

    const names = affected.map(({ name }) => name).join(', ');
    if (files.length > 0) report(`A change in ${listOf(files)} is built, for ${names || 'no app'}`);
    if (files.some((file) => projectOf(file) === 'apps/cli')) report('The launcher changes at the next `tarmac up`');

    const deleted = supervisor.parts.filter((part) => !present.some(({ name }) => name === part.name));
    await Promise.all(deleted.map((part) => supervisor.dismiss(part)));
    // The others need the registry and the config server in order to leave and to come back.
    for (const discovered of [false, true]) {
      await Promise.all(affected.filter((app) => app.discovered === discovered).map((app) => this.renew(app)));
    }
  }

  private async usersOf(files: readonly string[], apps: readonly App[]): Promise<App[]> {
    const { root, isCheckout } = this.options.workspace;
    const withSource = apps.filter((app) => isCheckout || !APPS.includes(app));
    const names = withSource.map(({ name }) => name);
    const used = await projectsUsedBy(root, names);
    return withSource.filter(({ name }) => files.some((file) => used.get(name)?.has(projectOf(file))));
  }

  private async renew(app: App): Promise<void> {
    const { supervisor, report } = this.options;
    const listed = supervisor.parts.find(({ name }) => name === app.name);
    try {
      if (listed) await supervisor.restart(listed);
      else await supervisor.launchNew(app);
    } catch (error) {
      report(messageOf(error));
    }
  }
}
