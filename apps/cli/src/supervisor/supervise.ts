import { CodedError, messageOf, systemClock } from '#libs/core';
import { CONFIG_SERVER, CONSOLE, GATEWAY, REGISTRY, TRACE_STORE, urlOf } from '#libs/sandbox';
import type { DataFolder } from '../state/data-folder.js';
import { namesIn } from '../state/names-in.js';
import type { Layout } from '../wiring.js';
import { Launcher } from './launcher.js';
import { workspace } from '../workspace/workspace.js';

/** Whoever is waiting for the sandbox: the terminal, or the `up --detach` that started this process. */
interface Audience {
  print(line: string): void;
  /** Called once, after the addresses have been printed. */
  onReady(): void;
  /** Takes the function to call if the audience leaves early. */
  onLeave?(stop: () => void): void;
}

/** `npm start` passes Ctrl-C on, and the terminal sends it too: that is still one key press. */
const SAME_KEY_PRESS_MS = 1000;

function addresses(offset: number): string[] {
  const gateway = urlOf(GATEWAY, offset);
  return [
    ['Flights', `${gateway}/`],
    ['Timetable API', `${gateway}/api/connections/direct-flight-connections`],
    ['Fares API', `${gateway}/api/costs/direct-flight-costs`],
    ...workspace.serviceNames().map((name) => [name, `${gateway}/${name}/`]),
    ['Console', `${urlOf(CONSOLE, offset)}/`],
    ['Traces', `${urlOf(TRACE_STORE, offset)}/zipkin/`],
    ['Registry', `${urlOf(REGISTRY, offset)}/`],
    ['Settings', `${urlOf(CONFIG_SERVER, offset)}/gateway/default`],
  ].map(([name = '', url]) => `  ${name.padEnd(14)} ${url}`);
}

function stopOnSignals(launcher: Launcher): void {
  let firstMs: number | undefined;
  const onSignal = (): void => {
    firstMs ??= systemClock.nowMs();
    // The children are tied to this process, so leaving at once ends them too.
    if (systemClock.nowMs() - firstMs > SAME_KEY_PRESS_MS) process.exit(130);
    launcher.askToStop();
  };
  for (const signal of ['SIGINT', 'SIGTERM', 'SIGHUP', 'SIGBREAK']) process.on(signal, onSignal);
}

/** Runs a sandbox in this process, and resolves once it has been told to stop and all its processes are gone. */
export async function supervise(data: DataFolder, layout: Layout, audience: Audience): Promise<void> {
  const elapsed = (): string => `${process.uptime().toFixed(1)} s`;
  let ready = false;
  const launcher = new Launcher(data, layout, (news) =>
    audience.print(`${ready ? new Date().toTimeString().slice(0, 8) : elapsed().padStart(8)}  ${news}`),
  );
  stopOnSignals(launcher);
  audience.onLeave?.(() => launcher.askToStop());
  process.on('uncaughtExceptionMonitor', (error) => launcher.note(`The launcher failed: ${error.stack}`));
  try {
    await launcher.open();
    audience.print(`Starting the sandbox in ${data.path}`);
    if (namesIn(data.lessonConfig).length > 0) {
      const end = `${data.command('lesson stop')} or ${data.command('reset')} ends it.`;
      audience.print(`A lesson is still on, and its settings outrank yours. ${end}`);
    }
    const started = launcher.startAll().then(() => true);
    ready = await Promise.race([launcher.askedToStop.then(() => false), started]).catch((cause: unknown) => {
      launcher.note(messageOf(cause));
      if (!(cause instanceof CodedError)) throw cause;
      const message = `${cause.message}\nThe sandbox has been stopped; ${data.command('logs')} shows more.`;
      throw new CodedError((cause as CodedError).code, message, { cause });
    });
    if (ready) {
      for (const line of ['', `Tarmac is ready after ${elapsed()}.`, '', ...addresses(layout.offset), '']) {
        audience.print(line);
      }
      if (layout.watch) audience.print(`Watching the source in ${workspace.root}`);
      audience.onReady();
      await launcher.askedToStop;
    }
    audience.print('Stopping the sandbox...');
  } finally {
    await launcher.close();
  }
  audience.print('Stopped.');
}
