import { HighlightStyle, syntaxHighlighting } from '@codemirror/language';
import type { Extension } from '@codemirror/state';
import { EditorView } from '@codemirror/view';
import { tags } from '@lezer/highlight';

const frame = EditorView.theme({
  '&': { maxHeight: 'var(--editor-height, none)', backgroundColor: 'var(--card)', color: 'var(--ink)' },
  '&.cm-focused': { outline: '0.18rem solid var(--link)', outlineOffset: '-0.18rem' },
  '.cm-scroller': { font: 'var(--text-small)/1.5 var(--mono)' },
  '.cm-content': { padding: '0.5rem 0', caretColor: 'var(--ink)' },
  '.cm-gutters': { border: 'none', backgroundColor: 'transparent', color: 'var(--muted)' },
  '.cm-lineNumbers .cm-gutterElement': { paddingLeft: '0.7rem' },
  '.cm-activeLineGutter': { backgroundColor: 'transparent' },
  '&.cm-focused .cm-activeLineGutter': { color: 'var(--ink)', fontWeight: '700' },
  '.cm-specialChar': { color: 'var(--bad)' },
  // CodeMirror draws these two as data: images, which the page's content security policy forbids.
  '.cm-lintRange-error': {
    backgroundImage: 'none',
    textDecoration: 'underline wavy var(--bad)',
    textDecorationSkipInk: 'none',
  },
  '.cm-lint-marker-error': { content: 'normal', borderRadius: '50%', backgroundColor: 'var(--bad)', scale: '0.75' },
  '.cm-tooltip, .cm-panels.cm-panels-bottom': {
    borderColor: 'var(--line)',
    backgroundColor: 'var(--raised)',
    color: 'var(--ink)',
    fontSize: 'var(--text-small)',
  },
  '.cm-tooltip': { maxWidth: '30rem' },
  '.cm-setting': { margin: '0', padding: '0.35rem 0.8rem', overflowWrap: 'anywhere' },
  '.cm-panels .cm-setting': { minHeight: '2lh', color: 'var(--muted)' },
  '.cm-setting b': { color: 'var(--ink)' },
});

const colours = HighlightStyle.define([
  { tag: tags.comment, color: 'var(--muted)', fontStyle: 'italic' },
  { tag: [tags.keyword, tags.meta], color: 'var(--violet)' },
  { tag: [tags.string, tags.regexp], color: 'var(--good)' },
  { tag: [tags.number, tags.bool, tags.null], color: 'var(--warn)' },
  { tag: [tags.definition(tags.propertyName), tags.function(tags.propertyName)], color: 'var(--link)' },
  { tag: [tags.typeName, tags.className], color: 'var(--teal)' },
]);

/** The page's own colours, so the editor is light or dark with it. */
export const theme: Extension = [frame, syntaxHighlighting(colours)];
