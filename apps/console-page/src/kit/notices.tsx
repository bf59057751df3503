import type { RenderableProps, VNode } from 'preact';
import type { Tone } from '#libs/console-api';
import { Icon, type IconName } from './icon.js';
import * as css from './notices.module.css';

export const Badge = ({ tone, icon, children }: RenderableProps<{ tone: Tone | 'idle'; icon?: IconName }>): VNode => (
  <span class={css.badge} data-tone={tone}>
    <Icon name={icon ?? tone} />
    {children}
  </span>
);

export const Note = ({ tone, children }: RenderableProps<{ tone: Tone }>): VNode => (
  <p class={css.note} data-tone={tone}>
    <Icon name={tone} />
    <span>{children}</span>
  </p>
);

export const Empty = ({ children }: RenderableProps<object>): VNode => <p class={css.empty}>{children}</p>;
