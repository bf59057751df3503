import type { ProcessesState } from '#libs/console-api';
import { CodedError } from '#libs/core';
import { ALL_APPS, type AppCommand, appNameOf, ownApp, type ProcessStatus, sendCommand } from '#libs/sandbox';
import type { Place } from '../control/place.js';
import { ProgramRecords } from '../programs/records.js';
import { liveClaim } from '../state/claim.js';
import type { DataFolder } from '../state/data-folder.js';
import { workspace } from '../workspace/workspace.js';

type Row = Omit<ProcessStatus, 'state'> & { readonly state: string };

const notRunning = (data: DataFolder): string =>
  `No sandbox is running in ${data.path}. Start one with ${data.command('up')}, or name its folder with --data.`;

function printTable(rows: readonly Row[]): void {
  const width = Math.max(...rows.map(({ app }) => app.length)) + 2;
  const container = rows.some((row) => row.container) ? 'CONTAINER' : undefined;
  for (const row of [{ app: 'APP', port: 'PORT', pid: 'PID', state: 'STATE', container }, ...rows]) {
    const place = `${row.app.padEnd(width)}${String(row.port).padEnd(7)}${String(row.pid ?? '-').padEnd(9)}`;
    console.log(`${place}${row.state.padEnd(10)}${row.container ?? ''}`.trimEnd());
  }
}

async function askConsole({ api }: Place, method: string, path: string, body?: object): Promise<Row[]> {
  const { available, reason = '', processes } = await api.call<ProcessesState>(method, path, body);
  if (!available) throw new CodedError('NO_LAUNCHER', reason);
  return processes.map(({ app, port, pid, state, container }) => ({ app, port, pid, state, container }));
}

export async function status(place: Place, json: boolean): Promise<void> {
  const control = place.isRemote ? undefined : liveClaim(place.data)?.sandbox?.control;
  const rows = place.isRemote
    ? await askConsole(place, 'GET', 'processes')
    : control && (await sendCommand(control, { action: 'status' }));
  if (json) console.log(JSON.stringify(rows ?? [], undefined, 2));
  else if (rows) printTable(rows);
  else console.log(notRunning(place.data));
}

async function askLauncher(data: DataFolder, command: AppCommand): Promise<Row[]> {
  const control = liveClaim(data)?.sandbox?.control;
  if (!control) {
    // A wrong name is the first thing to hear of. A launcher judges names itself: it may run a service that is gone.
    const programs = ProgramRecords.in(data).names();
    workspace.find([...ALL_APPS, ...programs.map((name) => ownApp(name, 0))], command.app);
    throw new CodedError('NOT_RUNNING', notRunning(data));
  }
  if (command.action === 'start' || command.action === 'scale') await workspace.prepare();
  return sendCommand(control, command);
}

/** `start`, `stop`, `kill` and `scale`. Each ends by showing the app's instances. */
export async function commandApp(place: Place, command: AppCommand): Promise<void> {
  const { action, app, ...details } = command;
  const rows = place.isRemote
    ? await askConsole(place, 'POST', `processes/${encodeURIComponent(app)}/${action}`, details)
    : await askLauncher(place.data, command);
  printTable(rows.filter((row) => row.app === appNameOf(app.toLowerCase())));
}
