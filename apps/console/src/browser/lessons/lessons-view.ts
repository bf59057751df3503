import type { LessonRow, LessonView, Progress } from '#libs/lessons';
import type { Snapshot } from '../../screen/snapshot.js';
import { actionButton } from '../kit/actions.js';
import { Resource } from '../kit/api.js';
import { type Child, h, type View } from '../kit/dom.js';
import { badge, empty, note, panel, scroller } from '../kit/parts.js';
import { linkTo } from '../route.js';
import { clearDesk, deskOf } from './desk.js';
import { lessonText } from './lesson-text.js';
import { changeProgress, progress } from './progress.js';
import { checkPanel, filesPanel, reloadFiles } from './workbench.js';

const text = new Resource<LessonView>();

function courseRow({ number, title, minutes, isPassed }: LessonRow, chosen: string, current: number | undefined): View {
  const link = h(
    'a',
    { href: linkTo('lessons', String(number)), 'aria-current': String(number) === chosen },
    h('span.number', {}, number),
    h('b', {}, title),
    h(
      'span.facts',
      {},
      `${minutes} min`,
      isPassed && badge('good', 'passed'),
      number === current && badge('info', 'on now'),
    ),
  );
  return h('li', { key: number }, link);
}

function controls({ number, files }: LessonView, { current, folder }: Progress): Child {
  const isOn = number === current;
  const start = {
    key: 'start-lesson',
    title: 'Heals the sandbox, stops the load, and lays out the lesson’s files afresh.',
    reason:
      folder === undefined && files.length > 0
        ? 'This lesson changes settings, which needs a sandbox from tarmac up.'
        : undefined,
    async run() {
      if (isOn && files.length > 0 && !confirm('Start again? Your changes to the lesson’s files will be lost.')) return;
      const { guess } = deskOf(number);
      await changeProgress(`${number}/start`);
      clearDesk(number);
      if (!isOn) deskOf(number).guess = guess;
      reloadFiles();
    },
  };
  const stop = {
    key: 'stop-lesson',
    title: 'Removes the lesson’s files, and heals the sandbox.',
    run: () => changeProgress('stop'),
  };
  return h(
    'div.orders',
    {},
    actionButton(isOn ? 'button' : 'button.primary', start, isOn ? 'Start again' : 'Start lesson'),
    isOn && actionButton('button', stop, 'End lesson'),
  );
}

/** Steps send the student to other views and back, so the text keeps its place. */
function keepingPlace(number: number, content: Child): View {
  const desk = deskOf(number);
  const key = `text-${number}`;
  if (!document.getElementById(key))
    queueMicrotask(() => document.getElementById(key)?.scrollTo({ top: desk.scrollTop }));
  const on = { scroll: ({ target }: Event) => (deskOf(number).scrollTop = (target as Element).scrollTop) };
  const box = scroller('The lesson', h('div.reading', {}, content));
  return { ...box, props: { ...box.props, key, id: key, on } };
}

function lessonPanels(lesson: LessonView, state: Progress, snapshot: Snapshot): Child {
  const { number, title, minutes } = lesson;
  const isOn = number === state.current;
  const isPassed = state.lessons[number - 1]?.isPassed ?? false;
  const reason = isOn ? undefined : 'Start the lesson first.';
  const heading = [h('small', {}, `Lesson ${number} · ${minutes} min`), title];
  return [
    panel('lesson', heading, controls(lesson, state), keepingPlace(number, lessonText(lesson, isPassed, reason))),
    h('div.workbench', {}, filesPanel(lesson, isOn, state.folder), checkPanel(lesson, snapshot, reason)),
  ];
}

export function lessonsView(snapshot: Snapshot, subject: string): Child {
  const state = progress();
  if (!state) return empty('Reading the lessons…');
  const { lessons, current } = state;
  const chosen = subject || String(current ?? lessons.find(({ isPassed }) => !isPassed)?.number ?? 1);
  const { value: lesson, problem } = text.follow(
    `/api/lessons/${encodeURIComponent(chosen)}`,
    text.problem ? 3000 : Number.MAX_VALUE,
  );
  const passed = `${lessons.filter(({ isPassed }) => isPassed).length} of ${lessons.length} passed`;
  const rows = lessons.map((row) => courseRow(row, chosen, current));
  return [
    panel('course', 'Lessons', h('span.hint', {}, passed), scroller('Lessons', h('ol.results', {}, rows))),
    lesson
      ? lessonPanels(lesson, state, snapshot)
      : h('div.panel', {}, problem ? note('bad', problem) : empty('Reading…')),
  ];
}
