import type { Controls, ProcessView, Snapshot } from '../../screen/snapshot.js';
import { actionButton } from '../kit/actions.js';
import { call } from '../kit/api.js';
import { h, type View } from '../kit/dom.js';
import { icon } from '../kit/icons.js';
import { note, panel } from '../kit/parts.js';

type Processes = Controls['processes'];
type Order = 'stop' | 'start' | 'kill' | 'scale';

/** The way of a request first, then what stands behind it. */
const FIRST = ['gateway', 'frontend', 'connection-service', 'cost-service', 'postgres'];

const isAlive = ({ state }: ProcessView): boolean => state === 'running' || state === 'starting';

function refusalOf(app: string, { available, reason }: Processes): string | undefined {
  if (!available) return reason ?? 'This way of running has no launcher to give orders to.';
  return app === 'console' ? 'The console does not stop itself. Use tarmac stop console.' : undefined;
}

function orderButton(
  text: string,
  {
    app,
    order,
    body,
    key = order,
    label,
    reason,
  }: { app: string; order: Order; body: object; key?: string; label: string; reason?: string },
): View {
  const run = (): Promise<unknown> => call('POST', `/api/processes/${encodeURIComponent(app)}/${order}`, body);
  return actionButton('button.small', { key: `${app} ${key}`, 'aria-label': label, title: label, reason, run }, text);
}

/** Stop or start, and kill, for the instance on one port or for a whole app. Kill always takes one instance. */
export function lifeButtons(app: string, processes: Processes, port?: number): View[] {
  const own = processes.processes.filter((each) => each.app === app && (port === undefined || each.port === port));
  const unknown = own.length === 0 ? `The launcher did not start ${app}, so it cannot stop it.` : undefined;
  const reason = refusalOf(app, processes) ?? unknown;
  const victim = own.findLast(isAlive);
  const [order, word] = own.every(isAlive) ? (['stop', 'Stop'] as const) : (['start', 'Start'] as const);
  const where = (at: number | undefined): string => (at === undefined ? app : `${app} on port ${at}`);
  return [
    orderButton(word, { app, order, key: 'power', body: { port }, label: `${word} ${where(port)}`, reason }),
    orderButton('Kill', {
      app,
      order: 'kill',
      body: { port: victim?.port },
      label: `Kill ${where(victim?.port)}`,
      reason: reason ?? (victim ? undefined : `${where(port)} is not running.`),
    }),
  ];
}

function appRow(app: string, snapshot: Snapshot): View {
  const { processes } = snapshot;
  const own = processes.processes.filter((each) => each.app === app);
  const running = own.filter(({ state }) => state === 'running').length;
  const tone = running === own.length ? 'good' : running === 0 ? 'bad' : 'warn';
  const fixed = own.some(({ scalable }) => scalable)
    ? undefined
    : `${app} has one fixed address, so it cannot be scaled.`;
  const scale = (text: string, key: string, count: number): View => {
    const reason =
      refusalOf(app, processes) ?? fixed ?? (count < 1 ? `This is the last ${app}. Stop it instead.` : undefined);
    return orderButton(text, { app, order: 'scale', key, body: { count }, label: `Scale ${app} ${key}`, reason });
  };
  const states = own.map(({ port, state }) => `${port} ${state}`).join(', ');
  return h(
    'li',
    { key: app },
    h('span.name', { title: app }, app),
    own.length > 0 && h('span.running', { class: tone, title: states }, icon(tone), `${running}/${own.length}`),
    lifeButtons(app, processes),
    scale('−', 'down', own.length - 1),
    scale('+', 'up', own.length + 1),
  );
}

export function processesPanel(snapshot: Snapshot): View {
  const { processes, map } = snapshot;
  const names = processes.available
    ? processes.processes.map(({ app }) => app).filter((app) => app !== 'console' && app !== 'launcher')
    : map.nodes.filter(({ kind }) => kind === 'service').map(({ label }) => label);
  const apps = new Set([...FIRST.filter((app) => names.includes(app)), ...names]);
  const refusal = refusalOf('', processes);
  const rows = [...apps].map((app) => appRow(app, snapshot));
  return panel('processes', 'Processes', undefined, refusal && note('info', refusal), h('ul', {}, rows));
}
