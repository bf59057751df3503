import type { ComponentChildren, ComponentProps, RenderableProps, VNode } from 'preact';
import { useId } from 'preact/hooks';
import * as css from './panel.module.css';

interface PanelProps {
  /** Stays in the page as a plain class, by which tests find the panel. */
  name: string;
  title: ComponentChildren;
  /** Stands right of the title. */
  extra?: ComponentChildren;
  /** Puts the content in a `Scroller` with this label. */
  scrolls?: string;
  class?: string;
  children?: ComponentChildren;
}

export function Panel({ name, title, extra, scrolls, class: own = '', children }: PanelProps): VNode {
  // A lesson may show the same panel beside several steps.
  const id = useId();
  return (
    <section class={`${name} ${css.panel} ${own}`} aria-labelledby={id}>
      <header class="row">
        <h2 id={id}>{title}</h2>
        {extra}
      </header>
      {scrolls ? <Scroller label={scrolls}>{children}</Scroller> : children}
    </section>
  );
}

/** A box that scrolls, also by keyboard. */
export const Scroller = ({
  label,
  class: own = '',
  ...box
}: ComponentProps<'div'> & { label: string; class?: string }): VNode => (
  <div {...box} class={`${css.scroller} ${own}`} tabindex={0} role="group" aria-label={label} />
);

/** An entry of a list from which one thing is chosen. */
export const Choice = ({ href, isChosen, children }: RenderableProps<{ href: string; isChosen: boolean }>): VNode => (
  <li>
    <a class={css.choice} href={href} aria-current={isChosen}>
      {children}
    </a>
  </li>
);
