import { defaultKeymap, history, historyKeymap } from '@codemirror/commands';
import { javascript } from '@codemirror/lang-javascript';
import { yaml } from '@codemirror/lang-yaml';
import { bracketMatching, indentOnInput } from '@codemirror/language';
import { type Diagnostic, lintGutter, setDiagnostics } from '@codemirror/lint';
import { Annotation, EditorState, type Extension } from '@codemirror/state';
import { EditorView, highlightActiveLineGutter, highlightSpecialChars, keymap, lineNumbers } from '@codemirror/view';
import { settingHelp } from './setting-help.js';
import { theme } from './theme.js';

export interface Mistake {
  /** From 1. */
  readonly line?: number;
  readonly message: string;
}

export interface EditorOptions {
  /** The file's path. It names the text box, and its ending chooses the highlighting. */
  readonly name: string;
  readonly text: string;
  /** The number of the first line, in an excerpt. */
  readonly firstLine?: number;
  /** Without it, the text can only be read. */
  readonly onChange?: (text: string) => void;
}

const notTyped = Annotation.define<true>();

const isYaml = (name: string): boolean => /\.ya?ml$/i.test(name);

function languageOf(name: string): Extension {
  if (isYaml(name)) return yaml();
  return /\.([cm]?[jt]s|json)$/i.test(name) ? javascript({ typescript: /ts$/i.test(name) }) : [];
}

/** Left to itself, Chromium would carry the selection's colour over in an inline style, which the page's policy forbids. */
const typingOverSelection = EditorView.domEventHandlers({
  beforeinput({ inputType, data }, view) {
    const selected = (view.root as Partial<Document>).getSelection?.();
    if (inputType !== 'insertText' || data === null || !selected?.anchorNode || !selected.focusNode) return false;
    // CodeMirror hears of a new selection a moment late.
    if (view.state.selection.main.empty) {
      const anchor = view.posAtDOM(selected.anchorNode, selected.anchorOffset);
      const head = view.posAtDOM(selected.focusNode, selected.focusOffset);
      if (anchor === head) return false;
      view.dispatch({ selection: { anchor, head } });
    }
    view.dispatch(view.state.replaceSelection(data), { userEvent: 'input.type', scrollIntoView: true });
    return true;
  },
});

/** Tab is left to the browser, so that it leads out of the editor as out of any other field. */
function editing(name: string, onChange: (text: string) => void): Extension {
  return [
    history(),
    keymap.of([...defaultKeymap, ...historyKeymap]),
    typingOverSelection,
    indentOnInput(),
    bracketMatching(),
    highlightActiveLineGutter(),
    lintGutter(),
    isYaml(name) ? settingHelp : [],
    EditorView.updateListener.of(({ docChanged, transactions, state }) => {
      if (docChanged && !transactions.some((each) => each.annotation(notTyped))) onChange(state.doc.toString());
    }),
  ];
}

/** CodeMirror, in an element of the page. */
export class Editor {
  private readonly view: EditorView;

  constructor(host: HTMLElement, { name, text, firstLine = 1, onChange }: EditorOptions) {
    // In a shadow root CodeMirror builds its styles as objects. In the document it would write a <style>, which the
    // page's content security policy forbids.
    const root = host.shadowRoot ?? host.attachShadow({ mode: 'open' });
    const extensions = [
      theme,
      languageOf(name),
      lineNumbers({ formatNumber: (line) => String(line + firstLine - 1) }),
      highlightSpecialChars(),
      EditorView.lineWrapping,
      EditorView.contentAttributes.of({ 'aria-label': name, tabindex: '0' }),
      onChange ? editing(name, onChange) : [EditorState.readOnly.of(true), EditorView.editable.of(false)],
    ];
    this.view = new EditorView({ root, parent: root, doc: text, extensions });
  }

  /** Replaces only the part that differs, so the cursor stays where it is. Undo takes it back. */
  show(text: string): void {
    const [before, after] = [this.view.state.doc.toString(), this.view.state.toText(text).toString()];
    if (before === after) return;
    const shorter = Math.min(before.length, after.length);
    let [head, tail] = [0, 0];
    while (head < shorter && before[head] === after[head]) head++;
    while (head + tail < shorter && before.at(-1 - tail) === after.at(-1 - tail)) tail++;
    const changes = { from: head, to: before.length - tail, insert: after.slice(head, after.length - tail) };
    this.view.dispatch({ changes, annotations: notTyped.of(true) });
  }

  mark(mistakes: readonly Mistake[]): void {
    const { state } = this.view;
    const diagnostics = mistakes.flatMap(({ line, message }): Diagnostic[] => {
      if (line === undefined) return [];
      const { from, to, text } = state.doc.line(Math.max(1, Math.min(line, state.doc.lines)));
      return [{ from: from + Math.max(0, text.search(/\S/)), to, severity: 'error', message }];
    });
    this.view.dispatch(setDiagnostics(state, diagnostics));
  }

  destroy(): void {
    this.view.destroy();
  }
}
