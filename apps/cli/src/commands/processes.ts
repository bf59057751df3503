import type { ProcessesState } from '#libs/console-api';
import { CodedError, systemClock } from '#libs/core';
import { ALL_APPS, type AppCommand, appNameOf, ownApp, type ProcessStatus, sendCommand } from '#libs/sandbox';
import type { Place } from '../control/place.js';
import { awaitedAmong, describeProgram, SLOW_START_MS, whyDown } from '../programs/describe.js';
import { ProgramRecords } from '../programs/records.js';
import { liveClaim } from '../state/claim.js';
import type { DataFolder } from '../state/data-folder.js';
import { workspace } from '../workspace/workspace.js';

type Row = Omit<ProcessStatus, 'state'> & { readonly state: string };

/** Each title with its least width. One without is left out when it has nothing to show. */
const COLUMNS = Object.entries({ APP: 5, PORT: 7, PID: 9, STATE: 10, CONTAINER: 0, PROGRAM: 0 });

const notRunning = (data: DataFolder): string =>
  `No sandbox is running in ${data.path}. Start one with ${data.command('up')}, or name its folder with --data.`;

async function printTable(rows: readonly Row[], { isRemote }: Place): Promise<void> {
  const cellsOf = async (row: Row): Promise<string[]> => {
    const { app, port, pid, state, container = '', program } = row;
    const behind = program ? describeProgram(program, isRemote ? undefined : await whyDown(row)) : '';
    return [app, String(port), String(pid ?? '-'), state, container, behind];
  };
  const body = await Promise.all(rows.map(cellsOf));
  const columns = COLUMNS.map(([title, least], index) => {
    const longest = Math.max(0, ...body.map((cells) => cells[index]?.length ?? 0));
    return longest === 0 && least === 0
      ? { title: '', width: 0 }
      : { title, width: Math.max(least, Math.max(longest, title.length) + 2) };
  });
  for (const cells of [columns.map(({ title }) => title), ...body]) {
    console.log(
      cells
        .map((cell, index) => cell.padEnd(columns[index]?.width ?? 0))
        .join('')
        .trimEnd(),
    );
  }
}

async function askConsole({ api }: Place, method: string, path: string, body?: object): Promise<Row[]> {
  const { available, reason = '', processes } = await api.call<ProcessesState>(method, path, body);
  if (!available) throw new CodedError('NO_LAUNCHER', reason);
  return processes.map(({ app, port, pid, state, container, program }: Row) => ({
    app,
    port,
    pid,
    state,
    container,
    program,
  }));
}

export async function status(place: Place, json: boolean): Promise<void> {
  const control = place.isRemote ? undefined : liveClaim(place.data)?.sandbox?.control;
  const rows = place.isRemote
    ? await askConsole(place, 'GET', 'processes')
    : control && (await sendCommand(control, { action: 'status' }));
  if (json) console.log(JSON.stringify(rows ?? [], undefined, 2));
  else if (rows) await printTable(rows, place);
  else console.log(notRunning(place.data));
}

async function askLauncher(data: DataFolder, command: AppCommand): Promise<Row[]> {
  const control = liveClaim(data)?.sandbox?.control;
  if (!control) {
    // A wrong name is the first thing to hear of. A launcher judges names itself: it may run a service that is gone.
    const programs = [...ProgramRecords.in(data).names(), ...data.lessonServices()];
    workspace.find([...ALL_APPS, ...programs.map((name) => ownApp(name, 0))], command.app);
    throw new CodedError('NOT_RUNNING', notRunning(data));
  }
  if (command.action === 'start' || command.action === 'scale') await workspace.prepare();
  const tellAwaited = async (): Promise<void> => {
    const rows = await sendCommand(control, { action: 'status' }).catch(() => []);
    for (const line of awaitedAmong(rows.filter(({ app }) => app === command.app))) console.error(line);
  };
  return sendCommand(control, command).finally(systemClock.every(SLOW_START_MS, () => void tellAwaited()));
}

/** `start`, `stop`, `kill` and `scale`. Each ends by showing the app's instances. */
export async function commandApp(place: Place, command: AppCommand): Promise<void> {
  const { action, app, ...details } = command;
  const rows = place.isRemote
    ? await askConsole(place, 'POST', `processes/${encodeURIComponent(app)}/${action}`, details)
    : await askLauncher(place.data, command);
  const own = rows.filter((row) => row.app === appNameOf(app.toLowerCase()));
  await printTable(own, place);
  if ((action === 'stop' || action === 'kill') && own.some(({ program }) => program?.url)) {
    console.log('That was its sidecar. The program itself is yours to end.');
  }
}
