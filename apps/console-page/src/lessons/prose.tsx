import type { ComponentChildren, VNode } from 'preact';
import { withTypedCommands } from '#libs/console-api';
import { usePage } from '../state.js';
import * as css from './prose.module.css';

function Code({ quoted }: { quoted: string }): VNode {
  return <code class={css.code}>{withTypedCommands(quoted, usePage().commandLine.value).slice(1, -1)}</code>;
}

/** A lesson's text, with its `code` and its **names**. */
export function prose(text: string): ComponentChildren {
  return text.split(/(`[^`]+`|\*\*[^*`]+\*\*|\*[^*`]+\*)/).map((piece, index) => {
    if (index % 2 === 0) return piece;
    if (/^\*[^*]/.test(piece)) return <em>{piece.slice(1, -1)}</em>;
    return piece.startsWith('`') ? <Code quoted={piece} /> : <b>{piece.slice(2, -2)}</b>;
  });
}
