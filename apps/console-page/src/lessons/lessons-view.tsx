import { useSignal } from '@preact/signals';
import type { VNode } from 'preact';
import { useLayoutEffect, useRef } from 'preact/hooks';
import { findTerm, type LessonView, type Progress, type Snapshot } from '#libs/console-api';
import { Empty, Note, Panel, Scroller, useResource } from '../kit/index.js';
import { usePage } from '../state.js';
import { CourseList } from './course-list.js';
import { GlossaryView } from './glossary-view.js';
import { Controls } from './lesson-controls.js';
import { LessonText } from './lesson-text.js';
import { GLOSSARY_SUBJECT, TOUR_SUBJECT } from './subjects.js';
import { TourView } from './tour-view.js';
import { CheckPanel, FilesPanel } from './workbench.js';
import * as panel from '../kit/panel.module.css';
import * as css from './lessons-view.module.css';

function Lesson({ lesson, progress, snapshot }: { lesson: LessonView; progress: Progress; snapshot: Snapshot }): VNode {
  const { name, title, minutes } = lesson;
  const desk = usePage().course.deskOf(name);
  const isOn = name === progress.current;
  const isPassed = progress.lessons.find((row) => row.name === name)?.isPassed ?? false;
  const reason = isOn ? undefined : 'Start the lesson first.';

  // Steps send the student to other views and back, so the text keeps its place.
  const box = useRef<HTMLDivElement>(null);
  useLayoutEffect(() => void box.current?.scrollTo({ top: desk.scrollTop }), []);
  const keepPlace = (): number => (desk.scrollTop = box.current?.scrollTop ?? 0);

  const heading = [<small>{`Lesson ${name} · ${minutes} min`}</small>, title];
  return (
    <>
      <Panel name="lesson" class={css.lesson} title={heading} extra={<Controls lesson={lesson} progress={progress} />}>
        <Scroller label="The lesson" id={`text-${name}`} ref={box} onScroll={keepPlace}>
          <LessonText
            lesson={lesson}
            desk={desk}
            isPassed={isPassed}
            reason={reason}
            live={isOn ? snapshot : undefined}
          />
        </Scroller>
      </Panel>
      <div class="column">
        <FilesPanel lesson={lesson} desk={desk} isOn={isOn} folder={progress.folder} />
        <CheckPanel lesson={lesson} desk={desk} snapshot={snapshot} reason={reason} />
      </div>
    </>
  );
}

function ChosenLesson({ chosen, ...shared }: { chosen: string; progress: Progress; snapshot: Snapshot }): VNode {
  const { text } = usePage().course;
  const path = `/api/lessons/${encodeURIComponent(chosen)}`;
  const { value: lesson, problem } = useResource(text, path, text.answer.value.problem ? 3000 : undefined);
  if (lesson) return <Lesson key={lesson.name} lesson={lesson} {...shared} />;
  return <div class={panel.panel}>{problem ? <Note tone="bad">{problem}</Note> : <Empty>Reading…</Empty>}</div>;
}

/** The lesson that is on, or else the first that is not passed. A newcomer gets the tour. */
function whereToBegin({ lessons, current }: Progress): string {
  if (current !== undefined) return String(current);
  if (!lessons.some(({ isPassed }) => isPassed)) return TOUR_SUBJECT;
  return String(lessons.find(({ isPassed }) => !isPassed)?.name ?? 1);
}

export function LessonsView({ snapshot, subject }: { snapshot: Snapshot; subject: string }): VNode {
  const progress = usePage().course.progress.known.value;
  const wantsTitles = useSignal(false);
  if (!progress) return <Empty>Reading the lessons…</Empty>;
  const [chosen = '', term = ''] = (subject || whereToBegin(progress)).split(':');
  const isOn = chosen === String(progress.current);
  const isNarrow = isOn && !wantsTitles.value;
  const toggle = (): boolean => (wantsTitles.value = !wantsTitles.value);
  return (
    <main class={css.view} data-narrow={isNarrow}>
      <CourseList progress={progress} chosen={chosen} isNarrow={isNarrow} toggle={isOn ? toggle : undefined} />
      {chosen === TOUR_SUBJECT ? (
        <TourView snapshot={snapshot} />
      ) : chosen === GLOSSARY_SUBJECT ? (
        <GlossaryView chosen={findTerm(term)} />
      ) : (
        <ChosenLesson chosen={chosen} progress={progress} snapshot={snapshot} />
      )}
    </main>
  );
}
