import type { VNode } from 'preact';
import { useEffect } from 'preact/hooks';
import type { LessonView, Snapshot } from '#libs/console-api';
import { instanceName, problemText } from '#libs/console-api';
import { withControlNames } from '../kit/control-names.js';
import { ActionButton, bind, Empty, Note, Panel, Scroller, Select, useResource } from '../kit/index.js';
import { usePage } from '../state.js';
import { Debrief } from './debrief.js';
import type { Desk } from './desk.js';
import { FileEditor } from './file-editor.js';
import { KeptList, KeptOffer } from './kept-work.js';
import { OutOfDate } from './out-of-date.js';
import { prose } from './prose.js';
import * as css from './workbench.module.css';

interface Props {
  lesson: LessonView;
  desk: Desk;
}

export function FilesPanel({ lesson, desk, isOn, folder }: Props & { isOn: boolean; folder?: string }): VNode {
  const { isUnderCompose, course } = usePage();
  // The files may be changed in an editor or another tab too, and the sandbox healed.
  const { problem } = useResource(desk.work, `${desk.path}/work`, 2000);
  useEffect(() => desk.work.reload(), [isOn]);
  const work = desk.work.known.value;
  const files = isOn ? desk.files : [];
  const problems = (isOn && work?.problems) || [];
  const unsent = desk.drafts.problem.value;
  const notYet = isOn ? (problem ?? 'Reading…') : 'Its files appear when you start the lesson.';
  return (
    <Panel name="lesson-files" class={css.files} title="Your files">
      <Scroller label="Files">
        <div class={css.stack}>
          {course.progress.known.value?.notices?.map((notice) => (
            <Note tone="warn">{notice}</Note>
          ))}
          {unsent && <Note tone="bad">Only this tab has what you typed last, so keep it open. {unsent}</Note>}
          {work && <KeptOffer work={work} desk={desk} isOn={isOn} />}
          {problems
            .filter((each) => !files.some(({ name }) => name === each.file))
            .map((each) => (
              <Note tone="bad">{problemText(each)}</Note>
            ))}
          {files.map((file) => (
            <FileEditor
              key={file.name}
              file={file}
              desk={desk}
              problems={problems.filter((each) => each.file === file.name)}
            />
          ))}
          {files.length === 0 && (
            <Empty>{lesson.files.length > 0 ? notYet : 'This lesson has no file to change.'}</Empty>
          )}
          {work && <KeptList work={work} desk={desk} isOn={isOn} />}
        </div>
      </Scroller>
      {files.length > 0 && (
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
  const isTyping = desk.files.some((file) => desk.drafts.of(file));
  const outOfDate = verdict && (isTyping ? 'You have typed since.' : desk.whatChangedSince(verdict.stamp));
  const check = (): Promise<void> => desk.check(symptoms !== undefined).then(() => course.progress.reload());
  return (
    <Panel name="lesson-check" class={css.check} title="Check">
      {symptoms && [
        <Select label="Where" options={[['', 'Choose an instance'], ...places]} {...bind(where)} />,
        <Select label="What" options={[['', 'Choose a symptom'], ...Object.entries(symptoms)]} {...bind(what)} />,
      ]}
      <div
        class={`result ${css.result} ${verdict?.passed ? '' : css.hint}`}
        aria-live="polite"
        tabindex={0}
        role="group"
        aria-label="Result"
      >
        <OutOfDate why={outOfDate} />
        {verdict ? (
          <Note tone={outOfDate ? 'info' : verdict.passed ? 'good' : 'warn'}>
            <b>{verdict.passed ? 'Passed. ' : 'Not yet. '}</b>
            {prose(withControlNames(verdict.message, (name) => `**${name}**`, { isLessonOn: true }))}
          </Note>
        ) : (
          <p class="hint">Saves your files and tries them on the running sandbox. It takes a few seconds.</p>
        )}
        {verdict?.passed && <Debrief lesson={lesson} guess={desk.guess.value} />}
      </div>
      <ActionButton
        action={`${desk.path} check`}
        class={verdict?.passed && !outOfDate ? undefined : 'primary'}
        reason={reason}
        run={check}
      >
        Check
      </ActionButton>
    </Panel>
  );
}
