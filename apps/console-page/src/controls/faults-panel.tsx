import type { VNode } from 'preact';
import type { FaultTarget, FaultView, Snapshot } from '#libs/console-api';
import { instanceName, shortAddress } from '#libs/console-api';
import { counted, timeText } from '../kit/format.js';
import { ActionButton, bind, call, Icon, Input, Knob, Note, Panel, Select } from '../kit/index.js';
import { labelOf } from '../labels.js';
import { usePage } from '../state.js';
import * as css from './faults-panel.module.css';

const KINDS = {
  latency: 'Slow',
  error: 'Errors',
  reset: 'Reset',
  hang: 'Hang',
  'slow-body': 'Slow body',
  cpu: 'CPU burn',
  database: 'Database out',
  heartbeats: 'No heartbeat',
  crash: 'Crash',
};
const SHARES = [100, 75, 50, 25, 10].map((percent) => [String(percent / 100), `${percent}%`] as const);

type Kind = keyof typeof KINDS;

interface Aim {
  readonly id: string;
  readonly text: string;
  readonly service: string;
  readonly instance?: string;
  readonly targets: readonly FaultTarget[];
}

/** Each service as a whole, and each of its instances if it has several. */
function aimsAt(all: readonly FaultTarget[]): Aim[] {
  const names = new Map(all.toSorted((a, b) => a.app.localeCompare(b.app)).map(({ service, app }) => [service, app]));
  return [...names].flatMap(([service, app]) => {
    const targets = all.filter((target) => target.service === service);
    const singles = targets.map((target) => ({
      id: `${service} ${target.address}`,
      text: instanceName(app, target.address),
      service,
      instance: target.address,
      targets: [target],
    }));
    return [{ id: service, text: app, service, targets }, ...(singles.length > 1 ? singles : [])];
  });
}

function refusalOf(aim: Aim | undefined): string | undefined {
  if (!aim) return 'No instance is known yet, so there is nothing to break.';
  if (aim.targets.some(({ enabled, reachable }) => enabled && reachable)) return undefined;
  return aim.targets[0]?.reason ?? `${aim.text} takes no faults.`;
}

const remove = ({ id }: FaultView): Promise<unknown> => call('DELETE', `/api/faults/${encodeURIComponent(id)}`);

function FaultSwitch({ kind, aim, faults }: { kind: Kind; aim?: Aim; faults: readonly FaultView[] }): VNode {
  const { faultForm } = usePage();
  const reaches = ({ instances }: FaultView): boolean => instances.some(({ address }) => address === aim?.instance);
  const on = faults.filter(
    (fault) => fault.kind === kind && fault.service === aim?.service && (!aim.instance || reaches(fault)),
  );
  const lack =
    kind === 'database' ? 'has no database' : kind === 'heartbeats' ? 'sends no heartbeats' : 'cannot have this fault';
  const fits = aim?.targets.some(({ kinds }) => kinds.includes(kind));
  const reason = on.length > 0 ? undefined : (refusalOf(aim) ?? (fits ? undefined : `${aim?.text} ${lack}.`));
  const run = (): Promise<unknown> =>
    on.length > 0 || !aim ? Promise.all(on.map(remove)) : call('POST', '/api/faults', faultForm.requestFor(kind, aim));
  return (
    <ActionButton action={`fault ${kind}`} role="switch" aria-checked={on.length > 0} reason={reason} run={run}>
      <Knob />
      {KINDS[kind]}
    </ActionButton>
  );
}

function ActiveFault({ fault, snapshot }: { fault: FaultView; snapshot: Snapshot }): VNode {
  const { id, service, instance, summary, hits, remainingMs, instances } = fault;
  const where =
    instance === undefined ? labelOf(snapshot, service) : instanceName(labelOf(snapshot, service), String(instance));
  const gaps = instances
    .filter(({ state }) => state !== 'active')
    .map(({ address, state }) => `${state} on ${shortAddress(address)}`);
  const label = `Remove ${summary} from ${where}`;
  return (
    <li class="row">
      <Icon name="bolt" />
      <p>
        <b>{where}</b> {summary}
        <small>{[counted(hits, 'hit'), `${timeText(remainingMs)} left`, ...gaps].join(' · ')}</small>
      </p>
      <ActionButton action={`remove ${id}`} class="plain" aria-label={label} run={() => remove(fault)}>
        <Icon name="remove" />
      </ActionButton>
    </li>
  );
}

function Options(): VNode {
  const { latency, jitter, status, lasts, path, seed } = usePage().faultForm;
  return (
    <details class={css.options}>
      <summary class="hint clipped">
        Options: {latency} slow, status {status}, for {lasts}
        {path.value && `, ${path.value}`}
      </summary>
      <div>
        <Select label="Latency" options={['100ms', '300ms', '800ms', '2s', '5s', '10s']} {...bind(latency)} />
        <Select label="Jitter" options={[['', 'none'], '100ms', '500ms', '2s']} {...bind(jitter)} />
        <Select label="Status" options={['500', '502', '503', '504', '429', '404']} {...bind(status)} />
        <Select label="Lasts" options={['10s', '30s', '1m', '5m', '30m']} {...bind(lasts)} />
        <Input label="Path" placeholder="/**" {...bind(path)} />
        <Input label="Seed" type="number" placeholder="any" {...bind(seed)} />
      </div>
    </details>
  );
}

export function FaultsPanel({ snapshot }: { snapshot: Snapshot }): VNode {
  const { faultForm: form } = usePage();
  const { faults, targets } = snapshot.faults;
  const aims = aimsAt(targets);
  const aim = aims.find(({ id }) => id === form.aim.value) ?? aims[0];
  const refusal = refusalOf(aim);
  return (
    <Panel name="faults" title="Faults">
      <div class={css.aim}>
        <Select
          label="Break"
          options={aims.map(({ id, text }) => [id, text])}
          {...bind(form.aim)}
          value={aim?.id ?? ''}
        />
        <Select label="Share of calls" options={SHARES} {...bind(form.rate)} />
      </div>
      <div class={css.switches}>
        {(Object.keys(KINDS) as Kind[]).map((kind) => (
          <FaultSwitch kind={kind} aim={aim} faults={faults} />
        ))}
      </div>
      {refusal && <Note tone="info">{refusal}</Note>}
      <Options />
      <ul class={css.active} aria-label="Faults that are on">
        {faults.map((fault) => (
          <ActiveFault key={fault.id} fault={fault} snapshot={snapshot} />
        ))}
      </ul>
    </Panel>
  );
}
