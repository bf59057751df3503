// A bundle of its own, /assets/editor.js: CodeMirror is larger than all the rest of the page, and only lessons need it.
export { Editor } from './editor/editor.js';
