import type { InstanceState, Snapshot, Tone } from '#libs/console-api';

export const INSTANCE_STATES: Readonly<Record<InstanceState, { tone: Tone | 'idle'; word: string }>> = {
  up: { tone: 'good', word: 'up' },
  down: { tone: 'bad', word: 'unhealthy' },
  unlisted: { tone: 'warn', word: 'unregistered' },
  silent: { tone: 'bad', word: 'no answer' },
  gone: { tone: 'idle', word: 'gone' },
};

/** The short name of a service or a database. */
export const labelOf = ({ map }: Snapshot, id: string): string => map.nodes.find((node) => node.id === id)?.label ?? id;
