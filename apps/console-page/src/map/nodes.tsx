import type { ComponentChildren, VNode } from 'preact';
import type { FaultView, MapInstance, MapNode, Snapshot } from '#libs/console-api';
import { LINKS, shortAddress } from '#libs/console-api';
import { type Aim, faultsAt, idOf, isAt, serviceAim, tcpAim } from '../controls/aims.js';
import { Icon, rateText } from '../kit/index.js';
import { INSTANCE_STATES } from '../labels.js';
import { linkTo } from '../route.js';
import { usePage } from '../state.js';
import { FaultFlag } from './fault-flag.js';
import { type MapLayout, MOST_INSTANCES_SHOWN } from './layout.js';
import * as css from './nodes.module.css';

const NODE_TONES = { up: 'good', degraded: 'warn', down: 'bad', unknown: 'idle' } as const;

interface Props {
  node: MapNode;
  snapshot: Snapshot;
}

type MarkedProps = Props & { isMarked: boolean };

function InstanceRow({ address, state, traffic, faults }: MapInstance & { faults: readonly FaultView[] }): VNode {
  const { tone, word } = INSTANCE_STATES[state];
  // A long name is cut, and never its port, which lessons and commands ask for.
  const [, host, port] = /^(.*?)(:\d+)?$/.exec(shortAddress(address)) ?? [];
  return (
    <a class={css.instance} data-tone={tone} href={linkTo('instances', address)} title={`${address} is ${word}`}>
      {faults.length > 0 ? <FaultFlag faults={faults} class={css.hit} isBrief /> : <Icon name={tone} />}
      <code class={css.address}>
        <span class="clipped">{host}</span>
        {port}
      </code>
      <b>{state === 'up' && traffic ? `${rateText(traffic.perSecond)}/s` : word}</b>
    </a>
  );
}

function InstanceRows({ node, snapshot }: Props): ComponentChildren {
  const { id, kind, instances } = node;
  if (kind === 'external') return <span class={css.instance}>fixed address</span>;
  if (instances.length === 0) {
    return (
      <span class={css.instance} data-tone="bad">
        <Icon name="bad" />
        no instance
      </span>
    );
  }
  // The node's own flag is enough for a fault that all its instances have.
  const partial = faultsAt(snapshot, serviceAim(snapshot, id)).filter(
    (fault) => !instances.every(({ address }) => isAt(fault, address)),
  );
  const rows = instances.map((each) => (
    <InstanceRow key={each.address} {...each} faults={partial.filter((fault) => isAt(fault, each.address))} />
  ));
  if (rows.length <= MOST_INSTANCES_SHOWN) return rows;
  const more = `and ${rows.length - MOST_INSTANCES_SHOWN + 1} more`;
  return [
    ...rows.slice(0, MOST_INSTANCES_SHOWN - 1),
    <a class={css.instance} href={linkTo('instances')}>
      {more}
    </a>,
  ];
}

/** The service itself, and every app's link to it. */
function aimsAt({ id, kind }: MapNode, snapshot: Snapshot): Aim[] {
  const link = LINKS.find(({ nodes }) => nodes.includes(id));
  const isApp = kind === 'service' || kind === 'platform';
  return [...(isApp ? [serviceAim(snapshot, id)] : []), ...(link ? [tcpAim(snapshot, link.name)] : [])];
}

/** Those that meet all its callers. A fault on one caller's link is marked there. */
const faultsOn = (node: MapNode, snapshot: Snapshot): FaultView[] =>
  aimsAt(node, snapshot).flatMap((aim) => faultsAt(snapshot, aim));

function Name({ node, snapshot }: Props): ComponentChildren {
  const { aim: chosen } = usePage().faultForm;
  const [aim] = aimsAt(node, snapshot);
  if (!aim) return node.label;
  const isChosen = idOf({ ...chosen.value, instance: undefined }) === idOf(aim);
  return (
    <button type="button" class={css.name} aria-pressed={isChosen} onClick={() => (chosen.value = aim)}>
      {node.label}
    </button>
  );
}

export function NodeBox({
  node,
  x,
  y,
  width,
  height,
  snapshot,
  isMarked,
  canAim,
}: MarkedProps & MapLayout['nodes'][number] & { canAim: boolean }): VNode {
  const { id, kind, label, state, broker } = node;
  const tone = NODE_TONES[state];
  const box = { left: `${x}em`, top: `${y}em`, width: `${width}em`, height: `${height}em` };
  const name = kind === 'topic' ? `${label}, on ${broker}` : `${label}, ${state}`;
  return (
    <div
      class={css.node}
      data-kind={kind}
      data-tone={tone}
      data-marked={isMarked}
      style={box}
      role="group"
      aria-label={name}
    >
      {kind === 'database' && <Icon name="database" />}
      <FaultFlag faults={faultsOn(node, snapshot)} class={css.flag} />
      <h3 class="clipped" title={kind === 'topic' || kind === 'database' ? label : id}>
        {canAim ? <Name node={node} snapshot={snapshot} /> : label}
      </h3>
      {kind === 'database' ? (
        <span class="mark">
          <Icon name={tone} />
          {state}
        </span>
      ) : kind === 'topic' ? (
        <span class={css.broker}>{broker}</span>
      ) : (
        <InstanceRows node={node} snapshot={snapshot} />
      )}
    </div>
  );
}

export function PlatformChip({ node, snapshot, isMarked }: MarkedProps): VNode {
  const { label, state, instances } = node;
  const [tone, href] = [NODE_TONES[state], linkTo('instances', instances[0]?.address)];
  return (
    <a class={css.chip} data-tone={tone} data-marked={isMarked} href={href} title={`${label} is ${state}`}>
      <Icon name={tone} />
      {state === 'up' ? label : `${label} ${state}`}
      <FaultFlag faults={faultsOn(node, snapshot)} />
    </a>
  );
}
