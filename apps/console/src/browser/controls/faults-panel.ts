import type { FaultTarget, FaultView, Snapshot } from '../../screen/snapshot.js';
import { actionButton } from '../kit/actions.js';
import { call } from '../kit/api.js';
import { h, type View } from '../kit/dom.js';
import { counted, shortAddress, timeText } from '../kit/format.js';
import { icon } from '../kit/icons.js';
import { input, note, panel, select } from '../kit/parts.js';
import { labelOf } from '../labels.js';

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
/** These befall a whole instance, so a path means nothing to them. */
const NOT_BY_REQUEST = ['database', 'heartbeats'];

interface Aim {
  readonly id: string;
  readonly text: string;
  readonly service: string;
  readonly instance?: string;
  readonly targets: readonly FaultTarget[];
}

const choice = {
  aim: 'direct-flight-cost-service',
  rate: '1',
  latency: '2s',
  jitter: '',
  status: '500',
  for: '5m',
  path: '',
  seed: '',
};

/** Each service as a whole, and each of its instances if it has several. */
function aimsAt(all: readonly FaultTarget[]): Aim[] {
  const names = new Map(all.toSorted((a, b) => a.app.localeCompare(b.app)).map(({ service, app }) => [service, app]));
  return [...names].flatMap(([service, app]) => {
    const targets = all.filter((target) => target.service === service);
    const singles = targets.map((target) => ({
      id: `${service} ${target.address}`,
      text: `${app} ${shortAddress(target.address)}`,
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

function newFault(kind: string, { service, instance }: Aim): object {
  const { rate, latency, jitter, status, path, seed } = choice;
  return {
    service,
    instance,
    kind,
    rate: Number(rate),
    for: choice.for,
    seed: seed === '' ? undefined : Number(seed),
    path: NOT_BY_REQUEST.includes(kind) ? undefined : path.trim() || undefined,
    ...(kind === 'latency' && { latency, jitter: jitter || undefined }),
    ...(kind === 'error' && { status: Number(status) }),
  };
}

const remove = ({ id }: FaultView): Promise<unknown> => call('DELETE', `/api/faults/${encodeURIComponent(id)}`);

function faultSwitch(kind: string, word: string, aim: Aim | undefined, faults: readonly FaultView[]): View {
  const reaches = ({ instances }: FaultView): boolean => instances.some(({ address }) => address === aim?.instance);
  const on = faults.filter(
    (fault) => fault.kind === kind && fault.service === aim?.service && (!aim.instance || reaches(fault)),
  );
  const lack =
    kind === 'database' ? 'has no database' : kind === 'heartbeats' ? 'sends no heartbeats' : 'cannot have this fault';
  const fits = aim?.targets.some(({ kinds }) => kinds.includes(kind));
  const reason = on.length > 0 ? undefined : (refusalOf(aim) ?? (fits ? undefined : `${aim?.text} ${lack}.`));
  const run = (): Promise<unknown> =>
    on.length > 0 || !aim ? Promise.all(on.map(remove)) : call('POST', '/api/faults', newFault(kind, aim));
  const action = { key: `fault ${kind}`, role: 'switch', 'aria-checked': on.length > 0, reason, run };
  return actionButton('button.switch', action, h('span.knob', {}), word);
}

function activeFault(fault: FaultView, snapshot: Snapshot): View {
  const { id, service, instance, summary, hits, remainingMs, instances } = fault;
  const where = `${labelOf(snapshot, service)}${instance === undefined ? '' : ` ${shortAddress(String(instance))}`}`;
  const gaps = instances
    .filter(({ state }) => state !== 'active')
    .map(({ address, state }) => `${state} on ${shortAddress(address)}`);
  const facts = [counted(hits, 'hit'), `${timeText(remainingMs)} left`, ...gaps].join(' · ');
  const action = { key: `remove ${id}`, 'aria-label': `Remove ${summary} from ${where}`, run: () => remove(fault) };
  return h(
    'li',
    { key: id },
    icon('bolt'),
    h('p', {}, h('b', {}, where), ` ${summary}`, h('small', {}, facts)),
    actionButton('button.plain', action, icon('remove')),
  );
}

function options(): View {
  const pick = (label: string, name: keyof typeof choice, values: readonly string[]): View =>
    select(
      label,
      choice[name],
      values.map((value) => [value, value || 'none']),
      (value) => (choice[name] = value),
    );
  return h(
    'details.options',
    {},
    h(
      'summary',
      {},
      `Options: ${choice.latency} slow, status ${choice.status}, for ${choice.for}${choice.path && `, ${choice.path}`}`,
    ),
    h(
      'div.fields',
      {},
      pick('Latency', 'latency', ['100ms', '300ms', '800ms', '2s', '5s', '10s']),
      pick('Jitter', 'jitter', ['', '100ms', '500ms', '2s']),
      pick('Status', 'status', ['500', '502', '503', '504', '429', '404']),
      pick('Lasts', 'for', ['10s', '30s', '1m', '5m', '30m']),
      input('Path', choice.path, { placeholder: '/**' }, (value) => (choice.path = value)),
      input('Seed', choice.seed, { type: 'number', placeholder: 'any' }, (value) => (choice.seed = value)),
    ),
  );
}

export function faultsPanel(snapshot: Snapshot): View {
  const { faults, targets } = snapshot.faults;
  const aims = aimsAt(targets);
  const aim = aims.find(({ id }) => id === choice.aim) ?? aims[0];
  const refusal = refusalOf(aim);
  const shares = [100, 75, 50, 25, 10].map((percent) => [String(percent / 100), `${percent}%`] as const);
  return panel(
    'faults',
    'Faults',
    undefined,
    h(
      'div.aim',
      {},
      select(
        'Break',
        aim?.id ?? '',
        aims.map(({ id, text }) => [id, text]),
        (id) => (choice.aim = id),
      ),
      select('Share of calls', choice.rate, shares, (rate) => (choice.rate = rate)),
    ),
    h(
      'div.switches',
      {},
      Object.entries(KINDS).map(([kind, word]) => faultSwitch(kind, word, aim, faults)),
    ),
    refusal && note('info', refusal),
    options(),
    h(
      'ul.active-faults',
      { 'aria-label': 'Faults that are on' },
      faults.map((fault) => activeFault(fault, snapshot)),
    ),
  );
}
