import type { MapInstance, MapNode, Snapshot } from '../../screen/snapshot.js';
import { type Child, h, type View } from '../kit/dom.js';
import { counted, rateText, shortAddress } from '../kit/format.js';
import { icon } from '../kit/icons.js';
import { empty, INSTANCE_STATES, panel, scroller } from '../kit/parts.js';
import { labelOf } from '../labels.js';
import { linkTo } from '../route.js';
import { edgeLabel, edgeLine } from './edges.js';
import { layOut, type MapLayout, MOST_INSTANCES_SHOWN } from './layout.js';

const NODE_TONES = { up: 'good', degraded: 'warn', down: 'bad', unknown: 'idle' } as const;

function instanceRow({ address, state, traffic }: MapInstance): View {
  const { tone, word } = INSTANCE_STATES[state];
  const figure = state === 'up' && traffic ? `${rateText(traffic.perSecond)}/s` : word;
  const props = { key: address, class: tone, href: linkTo('instances', address), title: `${address} is ${word}` };
  return h('a.instance', props, icon(tone), h('span.address', {}, shortAddress(address)), h('span.figure', {}, figure));
}

function instanceRows({ kind, instances }: MapNode): Child {
  if (kind === 'external') return h('span.instance.idle', {}, 'fixed address');
  if (instances.length === 0) return h('span.instance.bad', {}, icon('bad'), 'no instance');
  if (instances.length <= MOST_INSTANCES_SHOWN) return instances.map(instanceRow);
  const shown = instances.slice(0, MOST_INSTANCES_SHOWN - 1);
  const more = h('a.instance.idle', { href: linkTo('instances') }, `and ${instances.length - shown.length} more`);
  return [shown.map(instanceRow), more];
}

function faultFlag({ id }: MapNode, { faults }: Snapshot): Child {
  const own = faults.faults.filter(({ service }) => service === id);
  const title = own.map(({ summary }) => summary).join('; ');
  return (
    own[0] && h('span.flag', { title }, icon('bolt'), own.length === 1 ? own[0].kind : counted(own.length, 'fault'))
  );
}

function nodeBox({ node, x, y, width, height }: MapLayout['nodes'][number], snapshot: Snapshot): View {
  const { id, kind, label, state } = node;
  const tone = NODE_TONES[state];
  const style = { '--x': x, '--y': y, '--width': width, '--height': height };
  const props = { key: id, class: `${kind} ${tone}`, style, role: 'group', 'aria-label': `${label}, ${state}` };
  const name = h('h3', { title: id.replace(/^db:/, '') }, label);
  if (kind === 'database') return h('div.node', props, icon('database'), name, h('span.health', {}, icon(tone), state));
  return h('div.node', props, faultFlag(node, snapshot), name, instanceRows(node));
}

function platformChip(node: MapNode, snapshot: Snapshot): View {
  const { id, label, state, instances } = node;
  const tone = NODE_TONES[state];
  const props = {
    key: id,
    class: tone,
    href: linkTo('instances', instances[0]?.address),
    title: `${label} is ${state}`,
  };
  return h('a.chip', props, icon(tone), state === 'up' ? label : `${label} ${state}`, faultFlag(node, snapshot));
}

export function mapPanel(snapshot: Snapshot): View {
  const { nodes, edges } = snapshot.map;
  const drawn = nodes.filter(({ kind }) => kind !== 'platform');
  const layout = layOut(drawn, edges);
  const { width, height } = layout;
  const stage = h(
    'div.stage',
    { style: { '--width': width, '--height': height } },
    h('svg', { viewBox: `0 0 ${width} ${height}`, 'aria-hidden': true }, layout.edges.map(edgeLine)),
    layout.nodes.toSorted((a, b) => a.x - b.x || a.y - b.y).map((box) => nodeBox(box, snapshot)),
    layout.edges.map((route) => edgeLabel(route, (id) => labelOf(snapshot, id))),
  );
  const platform = nodes.filter(({ kind }) => kind === 'platform').map((node) => platformChip(node, snapshot));
  return panel(
    'map',
    'Live map',
    h('div.platform', { role: 'group', 'aria-label': 'Platform' }, platform),
    drawn.length === 0
      ? empty('No service is in the registry yet. Each one appears here when it registers.')
      : scroller('Map', stage),
  );
}
