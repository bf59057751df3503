import type { VNode } from 'preact';
import type { LessonFile, LessonView, Snapshot } from '#libs/console-api';
import { instanceName } from '#libs/console-api';
import { ActionButton, Badge, bind, Empty, Note, Panel, Scroller, Select, useResource } from '../kit/index.js';
import { usePage } from '../state.js';
import { type Desk, withLineFeeds } from './desk.js';
import { prose } from './prose.js';
import * as box from './code-box.module.css';
import * as css from './workbench.module.css';

interface Props {
  lesson: LessonView;
  desk: Desk;
}

function Editor({ name, text: onDisk, desk }: LessonFile & { desk: Desk }): VNode {
  const { actions } = usePage();
  const saved = withLineFeeds(onDisk);
  const text = desk.drafts.value[name] ?? saved;
  const [action, save] = [`save ${name}`, (): Promise<unknown> => desk.save(name, text)];
  const saveByKey = (event: KeyboardEvent): void => {
    if (event.key !== 's' || !(event.ctrlKey || event.metaKey)) return;
    event.preventDefault();
    void actions.perform(action, save);
  };
  return (
    <div class={`${box.box} ${css.editor}`}>
      <textarea
        aria-label={name}
        rows={text.split('\n').length + 1}
        spellcheck={false}
        autocapitalize="off"
        value={text}
        onInput={(event) => desk.draft(name, event.currentTarget.value)}
        onKeyDown={saveByKey}
      />
      <div class={box.line}>
        <code>{name}</code>
        {text !== saved && <Badge tone="warn">not saved</Badge>}
        <ActionButton action={action} class="small" aria-label={`Save ${name}`} title="Ctrl+S" run={save}>
          Save
        </ActionButton>
      </div>
    </div>
  );
}

export function FilesPanel({ lesson, desk, isOn, folder }: Props & { isOn: boolean; folder?: string }): VNode {
  const { isUnderCompose } = usePage();
  const hasFiles = lesson.files.length > 0;
  // The files may be changed in an editor too.
  const { value: files } = useResource(desk.files, isOn && hasFiles ? `${desk.path}/files` : undefined, 2000);
  const editors = (files ?? []).map((file) => <Editor key={file.name} {...file} desk={desk} />);
  const notYet = isOn ? 'Reading…' : 'Its files appear when you start the lesson.';
  const nothing = hasFiles ? notYet : 'This lesson has no file to change.';
  return (
    <Panel name="lesson-files" class={css.files} title="Your files">
      {editors.length > 0 ? <Scroller label="Files">{editors}</Scroller> : <Empty>{nothing}</Empty>}
      {files && (
        <p class="hint">
          They outrank the sandbox’s own settings until the lesson ends.{' '}
          {isUnderCompose.value ? 'They are kept in a Docker volume.' : ['Any editor will do: ', <code>{folder}</code>]}
        </p>
      )}
    </Panel>
  );
}

export function CheckPanel({ lesson, desk, snapshot, reason }: Props & { snapshot: Snapshot; reason?: string }): VNode {
  const { course } = usePage();
  const { symptoms } = lesson;
  const [verdict, { where, what }] = [desk.verdict.value, desk.diagnosis];
  const places = snapshot.map.nodes
    .filter(({ kind }) => kind === 'service')
    .flatMap(({ label, instances }) =>
      instances.map(({ address }) => [address, instanceName(label, address)] as const),
    );
  const check = (): Promise<void> => desk.check(symptoms !== undefined).then(() => course.progress.reload());
  return (
    <Panel name="lesson-check" class={css.check} title="Check">
      {symptoms && [
        <Select label="Where" options={[['', 'Choose an instance'], ...places]} {...bind(where)} />,
        <Select label="What" options={[['', 'Choose a symptom'], ...Object.entries(symptoms)]} {...bind(what)} />,
      ]}
      <div class="result" aria-live="polite">
        {verdict ? (
          <Note tone={verdict.passed ? 'good' : 'warn'}>
            <b>{verdict.passed ? 'Passed. ' : 'Not yet. '}</b>
            {prose(verdict.message)}
          </Note>
        ) : (
          <p class="hint">Saves your files and tries them on the running sandbox. It takes a few seconds.</p>
        )}
      </div>
      <ActionButton action={`${desk.path} check`} class="primary" reason={reason} run={check}>
        Check
      </ActionButton>
    </Panel>
  );
}
