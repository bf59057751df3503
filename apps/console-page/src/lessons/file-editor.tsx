import type { VNode } from 'preact';
import type { FileProblem, WorkFile } from '#libs/console-api';
import { CodeEditor } from '../editor/code-editor.js';
import { ActionButton, Badge, Note } from '../kit/index.js';
import { usePage } from '../state.js';
import type { Desk } from './desk.js';
import * as box from './code-box.module.css';
import * as css from './workbench.module.css';

interface Props {
  file: WorkFile;
  desk: Desk;
}

function Conflict({ file: { name }, desk }: Props): VNode {
  const takeTheirs = (): Promise<void> => desk.drafts.putAway([name]).then(() => desk.work.reload());
  return (
    <div class={css.choice} role="alert">
      <Note tone="warn">
        This file was changed in another tab or editor after you began to type. Whichever you choose, the other is kept.
      </Note>
      <ActionButton action={`save ${name}`} class="small" run={() => desk.save(name, true)}>
        Save mine
      </ActionButton>
      <ActionButton action={`take ${name}`} class="small" run={takeTheirs}>
        Take the other
      </ActionButton>
    </div>
  );
}

export function FileEditor({ file, desk, problems }: Props & { problems: readonly FileProblem[] }): VNode {
  const { actions } = usePage();
  const { name } = file;
  const draft = desk.drafts.of(file);
  const [action, save] = [`save ${name}`, (): Promise<void> => desk.save(name)];
  const saveByKey = (event: KeyboardEvent): void => {
    if (event.key !== 's' || !(event.ctrlKey || event.metaKey)) return;
    event.preventDefault();
    void actions.perform(action, save);
  };
  return (
    <div class={`${box.box} ${css.editor}`} onKeyDown={saveByKey}>
      <div class={box.line}>
        <code>{name}</code>
        {draft && <Badge tone="warn">not saved</Badge>}
        <ActionButton action={action} class="small" aria-label={`Save ${name}`} title="Ctrl+S" run={save}>
          Save
        </ActionButton>
      </div>
      {draft && draft.base !== file.version && !desk.drafts.isSaving.value && <Conflict file={file} desk={desk} />}
      <div class={css.code}>
        <CodeEditor
          name={name}
          text={draft?.text ?? file.text}
          mistakes={problems}
          onChange={(text) => desk.drafts.type(file, text)}
        />
      </div>
      <div class={`problems ${css.problems}`} aria-live="assertive">
        {problems.map(({ line, message }) => (
          <Note tone="bad">
            {line !== undefined && <b>{`Line ${line}${draft ? ', as saved' : ''}: `}</b>}
            {message}
          </Note>
        ))}
      </div>
    </div>
  );
}
