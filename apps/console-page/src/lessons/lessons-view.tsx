import type { VNode } from 'preact';
import { useLayoutEffect, useRef } from 'preact/hooks';
import type { LessonView, Progress, Snapshot } from '#libs/console-api';
import { ActionButton, Badge, Choice, Empty, Note, Panel, Scroller, useResource } from '../kit/index.js';
import { linkTo } from '../route.js';
import { usePage } from '../state.js';
import { LessonText } from './lesson-text.js';
import { CheckPanel, FilesPanel } from './workbench.js';
import * as panel from '../kit/panel.module.css';
import * as css from './lessons-view.module.css';

function Controls({ lesson: { number, files }, progress }: { lesson: LessonView; progress: Progress }): VNode {
  const { course } = usePage();
  const isOn = number === progress.current;
  const lacksFolder = progress.folder === undefined && files.length > 0;
  const start = async (): Promise<void> => {
    if (isOn && files.length > 0 && !confirm('Start again? Your changes to the lesson’s files will be lost.')) return;
    await course.start(number);
  };
  return (
    <div class={css.controls}>
      <ActionButton
        action="start lesson"
        class={isOn ? undefined : 'primary'}
        title="Heals the sandbox, stops the load, and lays out the lesson’s files afresh."
        reason={
          lacksFolder ? 'This lesson changes settings, which needs a sandbox from tarmac up or Compose.' : undefined
        }
        run={start}
      >
        {isOn ? 'Start again' : 'Start lesson'}
      </ActionButton>
      {isOn && (
        <ActionButton action="end" title="Removes the lesson’s files, and heals the sandbox." run={() => course.stop()}>
          End lesson
        </ActionButton>
      )}
    </div>
  );
}

function Lesson({ lesson, progress, snapshot }: { lesson: LessonView; progress: Progress; snapshot: Snapshot }): VNode {
  const { number, title, minutes } = lesson;
  const desk = usePage().course.deskOf(number);
  const isOn = number === progress.current;
  const isPassed = progress.lessons[number - 1]?.isPassed ?? false;
  const reason = isOn ? undefined : 'Start the lesson first.';

  // Steps send the student to other views and back, so the text keeps its place.
  const box = useRef<HTMLDivElement>(null);
  useLayoutEffect(() => void box.current?.scrollTo({ top: desk.scrollTop }), []);
  const keepPlace = (): number => (desk.scrollTop = box.current?.scrollTop ?? 0);

  const heading = [<small>{`Lesson ${number} · ${minutes} min`}</small>, title];
  return (
    <>
      <Panel name="lesson" class={css.lesson} title={heading} extra={<Controls lesson={lesson} progress={progress} />}>
        <Scroller label="The lesson" id={`text-${number}`} ref={box} onScroll={keepPlace}>
          <LessonText lesson={lesson} desk={desk} isPassed={isPassed} reason={reason} />
        </Scroller>
      </Panel>
      <div class="column">
        <FilesPanel lesson={lesson} desk={desk} isOn={isOn} folder={progress.folder} />
        <CheckPanel lesson={lesson} desk={desk} snapshot={snapshot} reason={reason} />
      </div>
    </>
  );
}

export function LessonsView({ snapshot, subject }: { snapshot: Snapshot; subject: string }): VNode {
  const { course } = usePage();
  const progress = course.progress.known.value;
  const { lessons = [], current } = progress ?? {};
  const chosen = subject || String(current ?? lessons.find(({ isPassed }) => !isPassed)?.number ?? 1);
  const path = progress && `/api/lessons/${encodeURIComponent(chosen)}`;
  const { value: lesson, problem } = useResource(
    course.text,
    path,
    course.text.answer.value.problem ? 3000 : undefined,
  );
  if (!progress) return <Empty>Reading the lessons…</Empty>;
  const passed = `${lessons.filter(({ isPassed }) => isPassed).length} of ${lessons.length} passed`;
  return (
    <main class={css.view}>
      <Panel
        name="course"
        class={css.course}
        title="Lessons"
        extra={<span class="hint">{passed}</span>}
        scrolls="Lessons"
      >
        <ol>
          {lessons.map(({ number, title, minutes, isPassed }) => (
            <Choice key={number} href={linkTo('lessons', String(number))} isChosen={String(number) === chosen}>
              <span class={css.number}>{number}</span>
              <b>{title}</b>
              <span class={css.facts}>
                {minutes} min
                {isPassed && <Badge tone="good">passed</Badge>}
                {number === current && <Badge tone="info">on now</Badge>}
              </span>
            </Choice>
          ))}
        </ol>
      </Panel>
      {lesson ? (
        <Lesson key={lesson.number} lesson={lesson} progress={progress} snapshot={snapshot} />
      ) : (
        <div class={panel.panel}>{problem ? <Note tone="bad">{problem}</Note> : <Empty>Reading…</Empty>}</div>
      )}
    </main>
  );
}
