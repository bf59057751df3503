import type { RenderableProps, VNode } from 'preact';
import { isAddressOf, type ProcessView, type Snapshot } from '#libs/console-api';
import { ActionButton, call, Icon, Note, Panel } from '../kit/index.js';
import * as css from './processes-panel.module.css';

type Processes = Snapshot['processes'];

/** The way of a request first, then what stands behind it. */
const FIRST = ['gateway', 'frontend', 'connection-service', 'cost-service', 'postgres'];

const isAlive = ({ state }: ProcessView): boolean => state === 'running' || state === 'starting';

function refusalOf(app: string, { available, reason, processes }: Processes): string | undefined {
  if (!available) return reason ?? 'This way of running has no launcher to send commands to.';
  const tool = processes.some(({ container }) => container) ? 'docker compose' : 'tarmac';
  return app === 'console' ? `The console does not stop itself. Use ${tool} stop console.` : undefined;
}

const command = (app: string, name: 'stop' | 'start' | 'kill' | 'scale', body: object) => (): Promise<unknown> =>
  call('POST', `/api/processes/${encodeURIComponent(app)}/${name}`, body);

type ButtonProps = RenderableProps<{ action: string; label: string; reason?: string; run: () => Promise<unknown> }>;

const Button = ({ label, ...button }: ButtonProps): VNode => (
  <ActionButton {...button} class="small" aria-label={label} title={label} />
);

/** Stop or start, and kill, for the instance at one address or for a whole app. Kill always takes one instance. */
export function LifeButtons({
  app,
  processes,
  address,
}: {
  app: string;
  processes: Processes;
  address?: string;
}): VNode {
  const isMeant = (each: ProcessView): boolean => address === undefined || isAddressOf(each, address);
  const own = processes.processes.filter((each) => each.app === app && isMeant(each));
  const port = address === undefined ? undefined : Number(address.slice(address.lastIndexOf(':') + 1));
  const container = address === undefined ? undefined : own[0]?.container;
  const unknown = own.length === 0 ? `The launcher did not start ${app}, so it cannot stop it.` : undefined;
  const reason = refusalOf(app, processes) ?? unknown;
  const victim = own.findLast(isAlive);
  const [name, word] = own.every(isAlive) ? (['stop', 'Stop'] as const) : (['start', 'Start'] as const);
  const what = own.some(({ adopted }) => adopted) ? `the sidecar of ${app}` : app;
  const where = (at: number | undefined): string => (at === undefined ? what : `${what} on port ${at}`);
  const noKill = reason ?? (victim ? undefined : `There is nothing to kill: ${where(port)} is not running.`);
  const power = command(app, name, { port, container });
  const kill = command(app, 'kill', { port: victim?.port, container: victim?.container });
  return (
    <>
      <Button action={`${app} power`} label={`${word} ${where(port)}`} reason={reason} run={power}>
        {word}
      </Button>
      <Button action={`${app} kill`} label={`Kill ${where(victim?.port)}`} reason={noKill} run={kill}>
        Kill
      </Button>
    </>
  );
}

function AppRow({ app, processes }: { app: string; processes: Processes }): VNode {
  const own = processes.processes.filter((each) => each.app === app);
  const running = own.filter(({ state }) => state === 'running').length;
  const tone = running === own.length ? 'good' : running === 0 ? 'bad' : 'warn';
  const why = own.some(({ adopted }) => adopted) ? 'is run by you' : 'has one fixed address';
  const fixed = own.some(({ scalable }) => scalable) ? undefined : `${app} ${why}, so it cannot be scaled.`;
  const scale = (way: string, count: number): ButtonProps => ({
    action: `${app} ${way}`,
    label: `Scale ${app} ${way}`,
    reason: refusalOf(app, processes) ?? fixed ?? (count < 1 ? `This is the last ${app}. Stop it instead.` : undefined),
    run: command(app, 'scale', { count }),
  });
  return (
    <li class="row">
      <span class={css.name} title={app}>
        {app}
      </span>
      {own.length > 0 && (
        <span class={css.running} data-tone={tone} title={own.map(({ port, state }) => `${port} ${state}`).join(', ')}>
          <Icon name={tone} />
          {running}/{own.length}
        </span>
      )}
      <LifeButtons app={app} processes={processes} />
      <Button {...scale('down', own.length - 1)}>−</Button>
      <Button {...scale('up', own.length + 1)}>+</Button>
    </li>
  );
}

export function ProcessesPanel({ snapshot: { processes, map } }: { snapshot: Snapshot }): VNode {
  const names = processes.available
    ? processes.processes.map(({ app }) => app).filter((app) => app !== 'console' && app !== 'launcher')
    : map.nodes.filter(({ kind }) => kind === 'service').map(({ label }) => label);
  const apps = new Set([...FIRST.filter((app) => names.includes(app)), ...names]);
  const refusal = refusalOf('', processes);
  const rows = [...apps].map((app) => <AppRow key={app} app={app} processes={processes} />);
  return (
    <Panel name="processes" title="Processes">
      {refusal && <Note tone="info">{refusal}</Note>}
      <ul class={css.apps}>{rows}</ul>
    </Panel>
  );
}
