import { syntaxTree } from '@codemirror/language';
import type { EditorState, Extension } from '@codemirror/state';
import { hoverTooltip, showPanel } from '@codemirror/view';
import { describeSetting } from './describe-setting.js';

const INVITATION = 'Put the cursor on a setting to read what it does.';

/** The whole key that a place belongs to, such as `zuul.routes.partner.path`. An item of a list is `[n]`. */
function keyAt(state: EditorState, place: number): string {
  const { from, text } = state.doc.lineAt(place);
  // From the indent or from the line's end, it is still that line's setting.
  const first = from + Math.max(0, text.search(/[^\s-]/));
  const within = Math.max(first, Math.min(place, from + text.trimEnd().length - 1));
  const innermost = syntaxTree(state).resolveInner(within, 1);
  if (text.trim() === '' || innermost.name === 'Comment') return '';
  let key = '';
  for (let node: typeof innermost | null = innermost; node; node = node.parent) {
    const name = node.name === 'Pair' && node.getChild('Key');
    if (name) key = `.${state.sliceDoc(name.from, name.to).replace(/^["']|["']$/g, '')}${key}`;
    if (node.name === 'Item') key = `[n]${key}`;
  }
  return key.slice(1);
}

function helpAt(state: EditorState, place: number): (Node | string)[] | undefined {
  const setting = describeSetting(keyAt(state, place));
  return setting && [Object.assign(document.createElement('b'), { textContent: `${setting.name}: ` }), setting.text];
}

function paragraph(...content: (Node | string)[]): HTMLElement {
  const element = Object.assign(document.createElement('p'), { className: 'cm-setting' });
  element.append(...content);
  return element;
}

const belowTheText = showPanel.of(() => {
  const dom = paragraph(INVITATION);
  dom.setAttribute('aria-live', 'polite');
  return {
    dom,
    update({ state, selectionSet, docChanged }): void {
      if (!selectionSet && !docChanged) return;
      const next = paragraph(...(helpAt(state, state.selection.main.head) ?? [INVITATION]));
      if (next.textContent !== dom.textContent) dom.replaceChildren(...next.childNodes);
    },
  };
});

const underThePointer = hoverTooltip(({ state }, pos) => {
  const help = helpAt(state, pos);
  return help ? { pos, create: () => ({ dom: paragraph(...help) }) } : null;
});

/** Says what a setting does: the one at the cursor, and the one under the pointer. */
export const settingHelp: Extension = [belowTheText, underThePointer];
