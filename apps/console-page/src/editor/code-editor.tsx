import type { VNode } from 'preact';
import { useLayoutEffect, useRef, useState } from 'preact/hooks';
import { Note } from '../kit/index.js';
import type { Editor, EditorOptions, Mistake } from './editor.js';

const BUNDLE = '/assets/editor.js';

const load = (): Promise<{ Editor: typeof Editor }> => import(BUNDLE);

/** A file with line numbers and highlighting. `--editor-height` limits how tall it grows. */
export function CodeEditor(props: EditorOptions & { mistakes?: readonly Mistake[] }): VNode {
  const { name, text, firstLine, onChange, mistakes = [] } = props;
  const host = useRef<HTMLDivElement>(null);
  const latest = useRef(props);
  latest.current = props;
  const [editor, setEditor] = useState<Editor>();
  const [hasFailed, setFailed] = useState(false);

  useLayoutEffect(() => {
    let made: Editor | undefined;
    let isGone = false;
    const tell = onChange && ((typed: string): void => latest.current.onChange?.(typed));
    load().then(
      ({ Editor }) => {
        if (isGone || !host.current) return;
        setEditor((made = new Editor(host.current, { ...latest.current, onChange: tell })));
      },
      () => setFailed(true),
    );
    return () => ((isGone = true), made?.destroy());
  }, [name, firstLine, onChange === undefined]);
  useLayoutEffect(() => editor?.show(text), [editor, text]);
  useLayoutEffect(() => void (onChange && editor?.mark(mistakes)), [editor, JSON.stringify(mistakes)]);

  return hasFailed ? <Note tone="bad">The editor could not be loaded. Reload the page.</Note> : <div ref={host} />;
}
