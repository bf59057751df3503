import type { VNode } from 'preact';
import { CodeEditor } from '../editor/code-editor.js';
import { Note, useResource } from '../kit/index.js';
import { usePage } from '../state.js';
import * as box from './code-box.module.css';
import * as css from './lesson-text.module.css';

/** The code that does the work, to read only. `address` is where the server has it. */
export function Source({ address, path }: { address: string; path: string }): VNode {
  const { value, problem } = useResource(usePage().course.source, address);
  if (problem) return <Note tone="bad">{problem}</Note>;
  return <div class={`${box.box} ${css.source}`}>{value ? <CodeEditor name={path} {...value} /> : 'Reading…'}</div>;
}
