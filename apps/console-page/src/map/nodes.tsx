import type { ComponentChildren, VNode } from 'preact';
import type { MapInstance, MapNode, Snapshot } from '#libs/console-api';
import { shortAddress } from '#libs/console-api';
import { counted, Icon, rateText } from '../kit/index.js';
import { INSTANCE_STATES } from '../labels.js';
import { linkTo } from '../route.js';
import { type MapLayout, MOST_INSTANCES_SHOWN } from './layout.js';
import * as css from './nodes.module.css';

const NODE_TONES = { up: 'good', degraded: 'warn', down: 'bad', unknown: 'idle' } as const;

interface Props {
  node: MapNode;
  snapshot: Snapshot;
}

function InstanceRow({ address, state, traffic }: MapInstance): VNode {
  const { tone, word } = INSTANCE_STATES[state];
  // A long name is cut, and never its port, which lessons and commands ask for.
  const [, host, port] = /^(.*?)(:\d+)?$/.exec(shortAddress(address)) ?? [];
  return (
    <a class={css.instance} data-tone={tone} href={linkTo('instances', address)} title={`${address} is ${word}`}>
      <Icon name={tone} />
      <code class={css.address}>
        <span class="clipped">{host}</span>
        {port}
      </code>
      <b>{state === 'up' && traffic ? `${rateText(traffic.perSecond)}/s` : word}</b>
    </a>
  );
}

function InstanceRows({ kind, instances }: MapNode): ComponentChildren {
  if (kind === 'external') return <span class={css.instance}>fixed address</span>;
  if (instances.length === 0) {
    return (
      <span class={css.instance} data-tone="bad">
        <Icon name="bad" />
        no instance
      </span>
    );
  }
  const rows = instances.map((instance) => <InstanceRow key={instance.address} {...instance} />);
  if (rows.length <= MOST_INSTANCES_SHOWN) return rows;
  const more = `and ${rows.length - MOST_INSTANCES_SHOWN + 1} more`;
  return [
    ...rows.slice(0, MOST_INSTANCES_SHOWN - 1),
    <a class={css.instance} href={linkTo('instances')}>
      {more}
    </a>,
  ];
}

function FaultFlag({ node, snapshot }: Props): VNode | null {
  const own = snapshot.faults.faults.filter(({ service }) => service === node.id);
  if (!own[0]) return null;
  return (
    <span class={css.flag} title={own.map(({ summary }) => summary).join('; ')}>
      <Icon name="bolt" />
      {own.length === 1 ? own[0].kind : counted(own.length, 'fault')}
    </span>
  );
}

export function NodeBox({ node, x, y, width, height, snapshot }: Props & MapLayout['nodes'][number]): VNode {
  const { id, kind, label, state } = node;
  const tone = NODE_TONES[state];
  const box = { left: `${x}em`, top: `${y}em`, width: `${width}em`, height: `${height}em` };
  return (
    <div class={css.node} data-kind={kind} data-tone={tone} style={box} role="group" aria-label={`${label}, ${state}`}>
      {kind === 'database' ? <Icon name="database" /> : <FaultFlag node={node} snapshot={snapshot} />}
      <h3 class="clipped" title={id.replace(/^db:/, '')}>
        {label}
      </h3>
      {kind === 'database' ? (
        <span class="mark">
          <Icon name={tone} />
          {state}
        </span>
      ) : (
        <InstanceRows {...node} />
      )}
    </div>
  );
}

export function PlatformChip({ node, snapshot }: Props): VNode {
  const { label, state, instances } = node;
  const [tone, href] = [NODE_TONES[state], linkTo('instances', instances[0]?.address)];
  return (
    <a class={css.chip} data-tone={tone} href={href} title={`${label} is ${state}`}>
      <Icon name={tone} />
      {state === 'up' ? label : `${label} ${state}`}
      <FaultFlag node={node} snapshot={snapshot} />
    </a>
  );
}
