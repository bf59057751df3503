import type { InstanceDetails } from '../../screen/details.js';
import type { MapInstance, MapNode, Snapshot } from '../../screen/snapshot.js';
import { lifeButtons } from '../controls/processes-panel.js';
import { Resource } from '../kit/api.js';
import { type Child, h, type View } from '../kit/dom.js';
import { badge, empty, INSTANCE_STATES, note, panel, scroller } from '../kit/parts.js';
import { linkTo } from '../route.js';
import { healthPanel, limitersPanel, poolsPanel, routesPanel } from './detail-panels.js';
import { settingsPanel } from './settings-panel.js';

const details = new Resource<InstanceDetails>();

const stateBadge = ({ state }: MapInstance): View => badge(INSTANCE_STATES[state].tone, INSTANCE_STATES[state].word);

function detailsOf(node: MapNode, instance: MapInstance, { processes }: Snapshot): Child {
  const { address } = instance;
  const { value, problem } = details.follow(`/screen/instances/${encodeURIComponent(address)}`, 1700);
  const port = Number(address.slice(address.lastIndexOf(':') + 1));
  const heading = h(
    'h2',
    {},
    node.label,
    h('small', {}, node.id === node.label ? address : `${node.id} at ${address}`),
  );
  return [
    h(
      'header.instance-title',
      {},
      heading,
      stateBadge(instance),
      h('div.orders', {}, lifeButtons(node.label, processes, port)),
    ),
    value
      ? h(
          'div.instance-parts',
          { key: address },
          h(
            'div.stack',
            {},
            healthPanel(value.health),
            routesPanel(value.routes),
            limitersPanel(value.limiters),
            poolsPanel(value.pools),
          ),
          settingsPanel(value.settings),
        )
      : problem
        ? note('bad', problem)
        : empty('Asking the instance…'),
  ];
}

export function instancesView(snapshot: Snapshot, address: string): Child {
  const rank = ({ id, kind }: MapNode): number => (id === 'gateway' ? 0 : kind === 'service' ? 1 : 2);
  const all = snapshot.map.nodes
    .toSorted((a, b) => rank(a) - rank(b))
    .flatMap((node) => node.instances.map((instance) => ({ node, instance })));
  const chosen = address === '' ? all[0] : all.find(({ instance }) => instance.address === address);
  const links = all.map((each) => {
    const { node, instance } = each;
    const props = { href: linkTo('instances', instance.address), 'aria-current': each === chosen };
    const link = h(
      'a',
      props,
      h('span', {}, h('b', {}, node.label), h('small', {}, instance.address)),
      stateBadge(instance),
    );
    return h('li', { key: `${node.id} ${instance.address}` }, link);
  });
  const missing = empty(
    address === '' ? 'No instance is known yet.' : `${address} is not an instance of this sandbox now.`,
  );
  return [
    panel('roster', 'Instances', undefined, scroller('Instances', h('ul.results', {}, links))),
    h('div.instance-details', {}, chosen ? detailsOf(chosen.node, chosen.instance, snapshot) : missing),
  ];
}
