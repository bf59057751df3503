import type { ComponentChildren, VNode } from 'preact';
import type { HealthRow, InstanceDetails, Section } from '#libs/console-api';
import { Badge, Figures, Panel, Table } from '../kit/index.js';
import * as css from './detail-panels.module.css';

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

function Counters({ of }: { of: unknown }): VNode {
  const fields = Object.entries(isFields(of) ? of : {});
  return <Figures class={css.counters} of={fields.map(([name, value]) => [inWords(name), plain(value)])} />;
}

const Status = ({ is }: { is: string }): VNode => (
  <Badge tone={is === 'UP' ? 'good' : is === 'UNKNOWN' ? 'idle' : 'bad'}>{is}</Badge>
);

interface DetailProps<T> {
  name: string;
  title: string;
  of: Section<T>;
  /** What to say if the answer is empty. */
  none: string;
  children: (value: T) => ComponentChildren;
}

function Detail<T extends object>({ of, none, children: show, ...panel }: DetailProps<T>): VNode {
  if ('value' in of && Object.keys(of.value).length > 0) return <Panel {...panel}>{show(of.value)}</Panel>;
  return <Panel {...panel} extra={<span class="hint">{'problem' in of ? of.problem : none}</span>} />;
}

function healthTable(checks: readonly HealthRow[]): VNode {
  const rows = checks.map(({ name, status, details }) => [
    <b>{name}</b>,
    <Status is={status} />,
    details && <small>{plain(details)}</small>,
  ]);
  return <Table headings={['Check', 'Status', 'Details']} rows={rows} />;
}

const lines = (texts: unknown): VNode => (
  <>
    {Array.isArray(texts) &&
      texts.map((text) => (
        <div>
          <code>{plain(text)}</code>
        </div>
      ))}
  </>
);

/** Spring Cloud Gateway's routes, which are tried first, have predicates and filters in place of Zuul's keys. */
function routeTable(byPath: Readonly<Record<string, Fields>>): VNode {
  const routes = Object.entries(byPath);
  const ofCloud = routes
    .filter(([, { predicates }]) => predicates)
    .map(([, { id, location, predicates, filters }]) => [
      `${plain(id)} → ${plain(location)}`,
      lines(predicates),
      lines(filters),
    ]);
  const ofZuul = routes
    .filter(([, { predicates }]) => !predicates)
    .map(([path, { id, location, prefix, retryable }]) => [
      <code>{path}</code>,
      plain(id),
      plain(location),
      <code>{plain(prefix)}</code>,
      plain(retryable),
    ]);
  return (
    <>
      {ofCloud.length > 0 && <Table headings={['Route', 'Predicates', 'Filters']} rows={ofCloud} />}
      {(ofZuul.length > 0 || ofCloud.length === 0) && (
        <Table headings={['Path', 'Route', 'Leads to', 'Strips', 'Retries']} rows={ofZuul} />
      )}
    </>
  );
}

function limiter([name, { policies, defaultPolicyList, policyList, ...rest }]: [string, Fields]): VNode {
  const byRoute = Object.entries(isFields(policyList) ? policyList : {});
  const rows = [
    ...listOf(defaultPolicyList).map((policy) => ['every other route', plain(policy)]),
    ...byRoute.flatMap(([route, list]) => listOf(list).map((policy) => [route, plain(policy)])),
    ...listOf(policies).map(({ serviceId, ...policy }) => [plain(serviceId), plain(policy)]),
  ];
  return (
    <>
      <h3>{name}</h3>
      <Counters of={rest} />
      {rows.length === 0 ? <p>No policy is set.</p> : <Table headings={['Applies to', 'Policy']} rows={rows} />}
    </>
  );
}

function pool([service, { hosts, ...counters }]: [string, Fields]): VNode {
  const columns = ['success', 'failure', 'active', 'idle', 'waiting', 'meanLatencyMs'];
  const rows = listOf(hosts).map((host) => [
    <code>{plain(host['address'])}</code>,
    <Status is={plain(host['state'])} />,
    ...columns.map((name) => (typeof host[name] === 'number' ? Math.round(host[name]) : '')),
  ]);
  return (
    <>
      <h3>{service}</h3>
      <Table headings={['Host', 'State', 'Success', 'Failure', 'Active', 'Idle', 'Waiting', 'Mean ms']} rows={rows} />
      {Object.entries(counters).map(([name, fields]) => (
        <div class={css.group}>
          <h4>{name}</h4>
          <Counters of={fields} />
        </div>
      ))}
    </>
  );
}

export const DetailPanels = ({ health, routes, limiters, pools }: InstanceDetails): VNode => (
  <div class={css.stack} tabindex={0} role="group" aria-label="Health, routes, limiters and pools">
    <Detail name="health-checks" title="Health" of={health} none="It has no checks.">
      {healthTable}
    </Detail>
    <Detail name="routes" title="Routes" of={routes} none="It has no routes.">
      {routeTable}
    </Detail>
    <Detail name="limiters" title="Limiter policies" of={limiters} none="It has no limiter.">
      {(all) => Object.entries(all).map(limiter)}
    </Detail>
    <Detail name="pools" title="Connection pools" of={pools} none="It has called no service.">
      {(all) => Object.entries(all).map(pool)}
    </Detail>
  </div>
);
