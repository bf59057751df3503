import type { Snapshot } from '../screen/snapshot.js';

/** The short name of a service or a database. */
export const labelOf = ({ map }: Snapshot, id: string): string => map.nodes.find((node) => node.id === id)?.label ?? id;
