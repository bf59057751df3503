import { type Child, h } from '../kit/dom.js';

/** A lesson's text, with its `code` and its **names**. */
export function prose(text: string): Child {
  return text.split(/(`[^`]+`|\*\*[^*`]+\*\*)/).map((part, index) => {
    if (index % 2 === 0) return part;
    return part.startsWith('`') ? h('code', {}, part.slice(1, -1)) : h('b', {}, part.slice(2, -2));
  });
}
