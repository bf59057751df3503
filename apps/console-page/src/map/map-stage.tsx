import type { RenderableProps, VNode } from 'preact';
import type { MapEdge, Snapshot } from '#libs/console-api';
import { Empty, Scroller } from '../kit/index.js';
import { EdgeLabel, EdgeLine } from './edges.js';
import { layOut, type MapLayout } from './layout.js';
import { NodeBox, PlatformChip } from './nodes.js';
import * as css from './map-stage.module.css';

interface Props {
  snapshot: Snapshot;
  /** The ids of boxes to point out. */
  marked?: readonly string[];
}

const keyOf = ({ from, to }: MapEdge): string => JSON.stringify([from, to]);

/** The platform's own services stand above the map, and not on it. */
export const layoutOf = ({ map }: Snapshot): MapLayout =>
  layOut(
    map.nodes.filter(({ kind }) => kind !== 'platform'),
    map.edges,
  );

export const PlatformChips = ({ snapshot, marked = [], children }: RenderableProps<Props>): VNode => (
  <div class={css.platform} role="group" aria-label="Platform">
    {snapshot.map.nodes
      .filter(({ kind }) => kind === 'platform')
      .map((node) => (
        <PlatformChip key={node.id} node={node} snapshot={snapshot} isMarked={marked.includes(node.id)} />
      ))}
    {children}
  </div>
);

/** The boxes and arrows. With `canAim`, a click on one aims the Faults panel at it. */
export function MapStage({
  snapshot,
  layout,
  marked = [],
  canAim = false,
}: Props & { layout: MapLayout; canAim?: boolean }): VNode {
  const { width, height, nodes, edges, isCrowded } = layout;
  if (nodes.length === 0)
    return <Empty>No service is in the registry yet. Each one appears here when it registers.</Empty>;
  const shared = { snapshot, canAim };
  const lines = edges.map((route) => <EdgeLine key={keyOf(route.edge)} {...route} {...shared} />);
  const labels = edges.map((route) => (
    <EdgeLabel key={keyOf(route.edge)} {...route} {...shared} isCrowded={isCrowded} />
  ));
  const boxes = nodes
    .toSorted((a, b) => a.x - b.x || a.y - b.y)
    .map((box) => <NodeBox key={box.node.id} {...box} {...shared} isMarked={marked.includes(box.node.id)} />);
  return (
    <Scroller label="Map" class={css.ground}>
      <div class={css.stage} style={{ '--width': width, '--height': height }}>
        <svg viewBox={`0 0 ${width} ${height}`} aria-hidden>
          {lines}
        </svg>
        {boxes}
        {labels}
      </div>
    </Scroller>
  );
}
