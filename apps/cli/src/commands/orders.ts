import { CodedError } from '#libs/core';
import { appNameOf, type Order, PARTS, type ProcessStatus, sendOrder } from '#libs/sandbox';
import { liveClaim } from '../state/claim.js';
import type { DataFolder } from '../state/data-folder.js';
import { workspace } from '../workspace/workspace.js';

const notRunning = (data: DataFolder): string =>
  `No sandbox is running in ${data.path}. Start one with ${data.command('up')}, or name its folder with --data.`;

function printTable(rows: readonly ProcessStatus[]): void {
  const width = Math.max(...rows.map(({ app }) => app.length)) + 2;
  for (const { app, port, pid, state } of [{ app: 'APP', port: 'PORT', pid: 'PID', state: 'STATE' }, ...rows]) {
    console.log(`${app.padEnd(width)}${String(port).padEnd(7)}${String(pid ?? '-').padEnd(9)}${state}`);
  }
}

export async function status(data: DataFolder, json: boolean): Promise<void> {
  const control = liveClaim(data)?.sandbox?.control;
  const rows = control ? await sendOrder(control, { action: 'status' }) : [];
  if (json) console.log(JSON.stringify(rows, undefined, 2));
  else if (control) printTable(rows);
  else console.log(notRunning(data));
}

/** `start`, `stop`, `kill` and `scale`. Each ends by showing the app's instances. */
export async function giveOrder(data: DataFolder, order: Extract<Order, { app: string }>): Promise<void> {
  const control = liveClaim(data)?.sandbox?.control;
  if (!control) {
    // A wrong name is the first thing to hear of. A launcher judges names itself: it may run a service that is gone.
    workspace.find(PARTS, order.app);
    throw new CodedError('NOT_RUNNING', notRunning(data));
  }
  if (order.action === 'start' || order.action === 'scale') await workspace.prepare();
  const rows = await sendOrder(control, order);
  printTable(rows.filter(({ app }) => app === appNameOf(order.app.toLowerCase())));
}
