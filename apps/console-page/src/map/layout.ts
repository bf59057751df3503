import type { MapEdge, MapNode } from '#libs/console-api';
import { columnsOf, levelled } from './columns.js';

// Lengths are in em, so the whole map scales with one font size.

export interface Point {
  readonly x: number;
  readonly y: number;
}

/** `x` and `y` are its middle. */
interface Box extends Point {
  readonly width: number;
  readonly height: number;
}

export interface MapLayout {
  /** It has too much for the usual spacing, so each edge has a brief label, which ends at `label` and not around it. */
  readonly isCrowded: boolean;
  /** Even so it needs a wider panel. */
  readonly isWide: boolean;
  readonly width: number;
  readonly height: number;
  readonly nodes: readonly (Box & { readonly node: MapNode })[];
  readonly edges: readonly { readonly edge: MapEdge; readonly points: readonly Point[]; readonly label: Point }[];
}

/** A node, or the room that an edge takes in a column that it only crosses. */
interface Slot {
  readonly node?: MapNode;
  readonly column: number;
  readonly height: number;
  readonly before: Slot[];
  readonly after: Slot[];
  y: number;
}

export const MOST_INSTANCES_SHOWN = 6;
const LEAST_HEIGHT = 20;
const USUAL = { columnGap: 6, rowGap: 0.6, labelHeight: 4.2, laneHeight: 4.2 };
const TIGHT = { columnGap: 7.6, rowGap: 0.9, labelHeight: 2, laneHeight: 0 };
/** A crowded map spreads out, up to this gap, for as long as it fits the wide panel of the smallest window. */
const SPREAD = { columnGap: 10, width: 80 };
/** On a crowded map an edge bends in this much of a gap. Then it runs straight, and has its label there. */
const BEND = 0.45;
const ARROW_ROOM = 0.9;
/** What can still be read in the usual panel of the smallest window. */
const ROOM = { width: 59, height: 22 };

type Spacing = typeof USUAL;

const sum = (values: readonly number[]): number => values.reduce((total, value) => total + value, 0);

function heightOf({ kind, instances }: MapNode): number {
  if (kind === 'topic') return 3.8;
  return kind === 'database' ? 5.6 : 3.4 + 1.7 * Math.min(Math.max(instances.length, 1), MOST_INSTANCES_SHOWN);
}

function widthOf({ kind, label, instances }: MapNode): number {
  const letters = Math.max(
    label.length,
    ...instances.map(({ address }) => (/^127\./.test(address) ? 0 : address.length + 6)),
  );
  if (kind === 'database' || kind === 'topic') return Math.min(Math.max(7.4, 1.6 + letters * 0.56), 13);
  return Math.min(Math.max(10, 2.2 + letters * 0.56), 15);
}

/** Spreads each column over the height, in the order that keeps slots near their neighbours and so uncrosses edges. */
function arrange(columns: readonly Slot[][], height: number): void {
  const spread = (slots: readonly Slot[]): void => {
    const margin = (height - sum(slots.map((slot) => slot.height))) / slots.length;
    let top = 0;
    for (const slot of slots) {
      slot.y = top + (margin + slot.height) / 2;
      top += margin + slot.height;
    }
  };
  columns.forEach(spread);
  for (const side of ['after', 'before', 'after', 'before'] as const) {
    for (const slots of side === 'after' ? columns.toReversed() : columns) {
      const pull = ({ [side]: near, y }: Slot): number =>
        near.length === 0 ? y : sum(near.map((each) => each.y)) / near.length;
      spread(slots.sort((a, b) => pull(a) - pull(b)));
    }
  }
}

/** Labels that would cover each other move down. */
function separate(labels: { x: number; y: number }[]): void {
  const { columnGap, labelHeight } = USUAL;
  const placed: Point[] = [];
  for (const label of labels.toSorted((a, b) => a.y - b.y)) {
    label.y = Math.max(
      label.y,
      ...placed.filter(({ x }) => Math.abs(x - label.x) < columnGap).map(({ y }) => y + labelHeight),
    );
    placed.push(label);
  }
}

function spacedOut(
  nodes: readonly MapNode[],
  edges: readonly MapEdge[],
  spacing: Spacing,
  roomWidth: number,
): MapLayout {
  const { rowGap, labelHeight, laneHeight } = spacing;
  const isCrowded = spacing === TIGHT;
  const heights = new Map(nodes.map((node) => [node.id, heightOf(node)]));
  let columnOf = columnsOf(nodes, edges);
  if (isCrowded) {
    // A node is as tall as the labels on its left need.
    const rightEnds = edges.map(({ from, to }) => ((columnOf.get(from) ?? 0) < (columnOf.get(to) ?? 0) ? to : from));
    for (const [id, own] of heights) {
      heights.set(id, Math.max(own, rightEnds.filter((end) => end === id).length * labelHeight));
    }
    const withGap = (id: string): number => (heights.get(id) ?? 0) + rowGap;
    columnOf = levelled(columnOf, edges, { heightOf: withGap, laneHeight: rowGap, room: ROOM.height });
  }
  const slots: Slot[] = [];
  const addSlot = (column: number, node?: MapNode): Slot => {
    const slot = { node, column, height: (node && heights.get(node.id)) ?? laneHeight, before: [], after: [], y: 0 };
    slots.push(slot);
    return slot;
  };
  const slotOf = new Map(nodes.map((node) => [node.id, addSlot(columnOf.get(node.id) ?? 0, node)]));
  const chains = edges.flatMap((edge) => {
    const [from, to] = [slotOf.get(edge.from), slotOf.get(edge.to)];
    if (!from || !to) return [];
    const [left, right] = from.column < to.column ? [from, to] : [to, from];
    const crossed = Array.from({ length: right.column - left.column - 1 }, (_, index) =>
      addSlot(left.column + index + 1),
    );
    [...crossed, right].reduce((before, slot) => {
      before.after.push(slot);
      slot.before.push(before);
      return slot;
    }, left);
    return [{ edge, left, crossed, right, isBackwards: left !== from }];
  });

  const count = Math.max(0, ...slots.map(({ column }) => column + 1));
  const columns = Array.from({ length: count }, (_, index) => slots.filter(({ column }) => column === index));
  const height = Math.max(LEAST_HEIGHT, ...columns.map((column) => sum(column.map((slot) => slot.height + rowGap))));
  arrange(columns, height);
  const widths = columns.map((column) => Math.max(0, ...column.map(({ node }) => (node ? widthOf(node) : 0))));
  const spread = Math.min(SPREAD.columnGap, (roomWidth - sum(widths)) / Math.max(1, count - 1));
  const columnGap = Math.max(spacing.columnGap, isCrowded ? spread : 0);
  const leftOf = ({ column }: Slot): number => sum(widths.slice(0, column)) + column * columnGap;
  const rightOf = (slot: Slot): number => leftOf(slot) + (widths[slot.column] ?? 0);
  const middleOf = (slot: Slot): Point => ({ x: (leftOf(slot) + rightOf(slot)) / 2, y: slot.y });
  // Edges meet a node side by side, in the order of where they lead. Two can lead to one place: there, and back.
  type Chain = (typeof chains)[number];
  const socket = (chain: Chain, end: 'left' | 'right'): number => {
    const leadsTo = ({ left, crossed, right }: Chain): number =>
      (end === 'left' ? (crossed[0] ?? right) : (crossed.at(-1) ?? left)).y;
    const meeting = chains.filter((each) => each[end] === chain[end]).sort((a, b) => leadsTo(a) - leadsTo(b));
    const place = meeting.indexOf(chain);
    const share = isCrowded && end === 'right' ? (place + 0.5) / meeting.length : (place + 1) / (meeting.length + 1);
    return chain[end].y + (share - 0.5) * chain[end].height;
  };

  const routes = chains.map((chain) => {
    const { edge, left, crossed, right, isBackwards } = chain;
    const start = { x: rightOf(left), y: socket(chain, 'left') };
    const end = { x: leftOf(right), y: socket(chain, 'right') };
    const approach = isCrowded ? columnGap * (1 - BEND) : 0;
    const points = [
      start,
      ...crossed.flatMap((slot) => [leftOf(slot) - approach, rightOf(slot)].map((x) => ({ x, y: slot.y }))),
      ...(isCrowded ? [{ x: end.x - approach, y: end.y }] : []),
      end,
    ];
    const halfway = crossed[0] ? middleOf(crossed[0]) : { x: (start.x + end.x) / 2 - 0.2, y: (start.y + end.y) / 2 };
    const label = isCrowded ? { x: end.x - ARROW_ROOM, y: end.y } : halfway;
    return { edge, points: isBackwards ? points.reverse() : points, label };
  });
  if (!isCrowded) separate(routes.map(({ label }) => label));
  const width = Math.max(1, sum(widths) + (count - 1) * columnGap);
  return {
    isCrowded,
    isWide: width > ROOM.width,
    width,
    height: Math.max(height, ...routes.map(({ label }) => label.y + labelHeight / 2)),
    nodes: [...slotOf.values()].flatMap((slot) =>
      slot.node ? { node: slot.node, ...middleOf(slot), width: rightOf(slot) - leftOf(slot), height: slot.height } : [],
    ),
    edges: routes,
  };
}

/** Whether a label had to move so far that it lies on a node. */
function hidesNode({ nodes, edges }: MapLayout): boolean {
  const covers = ({ x, y }: Point, box: Box): boolean =>
    Math.abs(x - box.x) < box.width / 2 && Math.abs(y - box.y) < (box.height + USUAL.labelHeight) / 2;
  return edges.some(({ label }) => nodes.some((box) => covers(label, box)));
}

/** Lays the calls out from left to right, in columns. */
export function layOut(
  nodes: readonly MapNode[],
  all: readonly MapEdge[],
  roomWidth: number = SPREAD.width,
): MapLayout {
  const ids = new Set(nodes.map(({ id }) => id));
  const edges = all.filter(({ from, to }) => from !== to && ids.has(from) && ids.has(to));
  const usual = spacedOut(nodes, edges, USUAL, roomWidth);
  return !usual.isWide && usual.height <= ROOM.height && !hidesNode(usual)
    ? usual
    : spacedOut(nodes, edges, TIGHT, roomWidth);
}
