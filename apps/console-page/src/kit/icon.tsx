import type { VNode } from 'preact';
import * as css from './icon.module.css';

const RING = 'M12 3a9 9 0 1 0 0 18a9 9 0 0 0 0-18';
const TERMINALS = 'M1 16h3m16 0h3M6 14a2 2 0 1 0 0 4a2 2 0 0 0 0-4M18 14a2 2 0 1 0 0 4a2 2 0 0 0 0-4';

/** Each state has a shape of its own, so that none is told by colour alone. */
const PATHS = {
  good: `${RING}M8 12.5l2.8 2.7L16 9.5`,
  warn: 'M12 3.5L2.5 20h19zM12 10v4.5M12 17.2v.1',
  bad: 'M8.3 3h7.4L21 8.3v7.4L15.7 21H8.3L3 15.7V8.3zM9 9l6 6M15 9l-6 6',
  info: `${RING}M12 11v5.5M12 7.7v.1`,
  idle: `${RING}M8.5 12h7`,
  closed: `${TERMINALS}M8 16h8`,
  open: `${TERMINALS}M7.3 14.4L15 4`,
  ajar: `${TERMINALS}M7.8 15L18 9`,
  database: 'M4 6c0-4 16-4 16 0s-16 4-16 0v12c0 4 16 4 16 0V6M4 12c0 4 16 4 16 0',
  bolt: 'M13.5 2L4.5 13.5H11L10 22l9.5-12H13z',
  heal: 'M9 3h6v6h6v6h-6v6H9v-6H3V9h6z',
  theme: `${RING}v18M12 8h7M12 12h9M12 16h7`,
  remove: 'M6 6l12 12M18 6L6 18',
  retry: 'M20 12a8 8 0 1 1-2.5-5.8L20 8.5M20 3v5.5h-5.5',
};

export type IconName = keyof typeof PATHS;

export const Icon = ({ name }: { name: IconName }): VNode => (
  <svg class={css.icon} viewBox="0 0 24 24" aria-hidden>
    <path d={PATHS[name]} />
  </svg>
);
