import type { ComponentChildren, VNode } from 'preact';
import * as css from './figures.module.css';

export function Table({ headings, rows }: { headings: readonly string[]; rows: ComponentChildren[][] }): VNode {
  const head = headings.map((heading) => <th scope="col">{heading}</th>);
  const body = rows.map((row) => row.map((cell) => <td>{cell}</td>)).map((cells) => <tr>{cells}</tr>);
  return (
    <table class={css.table}>
      <thead>
        <tr>{head}</tr>
      </thead>
      <tbody>{body}</tbody>
    </table>
  );
}

export type Figure = readonly [name: string, value: ComponentChildren, tone?: string];

/** Names with their values, side by side unless `class` lays them out. */
export const Figures = ({ of, class: look = css.figures }: { of: readonly Figure[]; class?: string }): VNode => (
  <dl class={look}>
    {of.map(([name, value, tone]) => (
      <div data-tone={tone}>
        <dt>{name}</dt>
        <dd>{value}</dd>
      </div>
    ))}
  </dl>
);
