import type { InstanceDetails, Part } from '../../screen/details.js';
import { type Child, h, type View } from '../kit/dom.js';
import { badge, empty, figures, panel, table } from '../kit/parts.js';

type Fields = Readonly<Record<string, unknown>>;

const isFields = (value: unknown): value is Fields =>
  typeof value === 'object' && value !== null && !Array.isArray(value);

/** `createFailed` as `create failed`. */
const inWords = (name: string): string => name.replace(/(?<=[a-z])[A-Z]/g, (letter) => ` ${letter.toLowerCase()}`);

/** Any JSON on one line. An instance may be any program, so its answers are shown without trusting their shape. */
function plain(value: unknown): string {
  if (Array.isArray(value)) return value.map(plain).join('; ') || 'none';
  if (typeof value === 'boolean') return value ? 'yes' : 'no';
  if (!isFields(value)) return typeof value === 'string' ? value : (JSON.stringify(value) ?? '');
  const parts = Object.entries(value).map(
    ([name, inner]) => `${name}: ${isFields(inner) ? `(${plain(inner)})` : plain(inner)}`,
  );
  return parts.join(', ') || 'none';
}

const listOf = (value: unknown): Fields[] => (Array.isArray(value) ? value.filter(isFields) : []);

const figuresOf = (fields: unknown): View =>
  figures(
    Object.entries(isFields(fields) ? fields : {}).map(([name, value]) => [inWords(name), plain(value)]),
    'counters',
  );

function partPanel<T extends object>(
  name: string,
  title: string,
  part: Part<T>,
  none: string,
  show: (value: T) => Child,
): View {
  if ('problem' in part) return panel(name, title, h('span.hint', {}, part.problem));
  return Object.keys(part.value).length === 0
    ? panel(name, title, h('span.hint', {}, none))
    : panel(name, title, undefined, show(part.value));
}

const statusBadge = (status: string): View =>
  badge(status === 'UP' ? 'good' : status === 'UNKNOWN' ? 'idle' : 'bad', status);

export const healthPanel = (health: InstanceDetails['health']): View =>
  partPanel('health-checks', 'Health', health, 'It has no checks.', (checks) =>
    table(
      ['Check', 'Status', 'Details'],
      checks.map(({ name, status, details }) => [
        h('b', {}, name),
        statusBadge(status),
        details && h('small', {}, plain(details)),
      ]),
    ),
  );

export const routesPanel = (routes: InstanceDetails['routes']): View =>
  partPanel('routes', 'Routes', routes, 'It has no routes.', (byPath) =>
    table(
      ['Path', 'Route', 'Leads to', 'Strips', 'Retries'],
      Object.entries(byPath).map(([path, { id, location, prefix, retryable }]) => [
        h('code', {}, path),
        plain(id),
        plain(location),
        h('code', {}, plain(prefix)),
        plain(retryable),
      ]),
    ),
  );

function limiter(name: string, { policies, defaultPolicyList, policyList, ...rest }: Fields): Child {
  const byRoute = Object.entries(isFields(policyList) ? policyList : {});
  const rows = [
    ...listOf(defaultPolicyList).map((policy) => ['every other route', plain(policy)]),
    ...byRoute.flatMap(([route, list]) => listOf(list).map((policy) => [route, plain(policy)])),
    ...listOf(policies).map(({ serviceId, ...policy }) => [plain(serviceId), plain(policy)]),
  ];
  return [
    h('h3', {}, name),
    figuresOf(rest),
    rows.length === 0 ? empty('No policy is set.') : table(['Applies to', 'Policy'], rows),
  ];
}

export const limitersPanel = (limiters: InstanceDetails['limiters']): View =>
  partPanel('limiters', 'Limiter policies', limiters, 'It has no limiter.', (all) =>
    Object.entries(all).map(([name, fields]) => limiter(name, fields)),
  );

function pool(service: string, { hosts, ...counters }: Fields): Child {
  const columns = ['success', 'failure', 'active', 'idle', 'waiting', 'meanLatencyMs'];
  const rows = listOf(hosts).map((host) => [
    h('code', {}, plain(host['address'])),
    statusBadge(plain(host['state'])),
    ...columns.map((name) => (typeof host[name] === 'number' ? Math.round(host[name]) : '')),
  ]);
  return [
    h('h3', {}, service),
    table(['Host', 'State', 'Success', 'Failure', 'Active', 'Idle', 'Waiting', 'Mean ms'], rows),
    Object.entries(counters).map(([name, fields]) => h('div.counter-group', {}, h('h4', {}, name), figuresOf(fields))),
  ];
}

export const poolsPanel = (pools: InstanceDetails['pools']): View =>
  partPanel('pools', 'Connection pools', pools, 'It has called no service.', (all) =>
    Object.entries(all).map(([service, fields]) => pool(service, fields)),
  );
