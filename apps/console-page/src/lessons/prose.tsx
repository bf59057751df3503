import type { ComponentChildren } from 'preact';
import * as css from './prose.module.css';

/** A lesson's text, with its `code` and its **names**. */
export function prose(text: string): ComponentChildren {
  return text.split(/(`[^`]+`|\*\*[^*`]+\*\*)/).map((piece, index) => {
    if (index % 2 === 0) return piece;
    return piece.startsWith('`') ? <code class={css.code}>{piece.slice(1, -1)}</code> : <b>{piece.slice(2, -2)}</b>;
  });
}
