import type { LessonView } from '#libs/lessons';
import { Resource } from '../kit/api.js';
import { type Child, h, type View } from '../kit/dom.js';
import { note } from '../kit/parts.js';
import { redraw } from '../kit/redraw.js';
import { type Desk, deskOf } from './desk.js';
import { prose } from './prose.js';
import { stepsView } from './steps.js';

const source = new Resource<{ text: string }>();

const paragraphs = (texts: readonly string[]): Child => texts.map((text) => h('p', {}, prose(text)));

const phase = (title: string, ...content: Child[]): View =>
  h('section.phase', { key: title }, h('h3', {}, title), content);

function disclosure(label: Child, isOpen: boolean, toggle: () => void, content: () => Child): View {
  const click = (): void => {
    toggle();
    redraw();
  };
  const button = h('button.plain', { type: 'button', 'aria-expanded': isOpen, on: { click } }, label);
  return h('div.disclosure', {}, button, isOpen && content());
}

function question({ number, predict }: LessonView, desk: Desk): View {
  const option = (text: string, index: number): View => {
    const change = (): void => {
      desk.guess = index;
      redraw();
    };
    return h(
      'label',
      {},
      h('input', { type: 'radio', name: `guess-${number}`, checked: desk.guess === index, on: { change } }),
      text,
    );
  };
  return h('fieldset', {}, h('legend', {}, prose(predict.question)), predict.options.map(option));
}

/** It is told only after the student has had the chance to see it happen. */
function answer({ predict: { options, answer: right, because } }: LessonView, { guess }: Desk): View {
  const lead = guess === undefined ? 'The answer' : guess === right ? 'You predicted it' : 'Not as you predicted';
  return note(guess === right ? 'good' : 'info', [h('b', {}, `${lead}: `), `${options[right]}. `, prose(because)]);
}

function sources({ number, sources: all }: LessonView, desk: Desk): Child {
  return all.map(({ path, why }, index) => {
    const isOpen = desk.openSource === index;
    return disclosure(
      [h('span', {}, why), h('code', {}, path)],
      isOpen,
      () => (desk.openSource = isOpen ? undefined : index),
      () => {
        const { value, problem } = source.follow(`/api/lessons/${number}/sources/${index}`, Number.MAX_VALUE);
        return problem
          ? note('bad', problem)
          : h('pre.source', { tabindex: 0, role: 'group', 'aria-label': path }, value?.text ?? 'Reading…');
      },
    );
  });
}

/** `reason` says why the steps cannot be carried out now. */
export function lessonText(lesson: LessonView, isPassed: boolean, reason: string | undefined): Child {
  const desk = deskOf(lesson.number);
  const { isSolutionOpen } = desk;
  return [
    h('div.idea', {}, paragraphs(lesson.idea)),
    phase('Predict', question(lesson, desk)),
    phase('Break', stepsView(lesson, lesson.break, reason)),
    phase('Observe', stepsView(lesson, lesson.observe, reason)),
    phase(
      'Fix',
      paragraphs(lesson.task),
      disclosure(
        'A solution',
        isSolutionOpen,
        () => (desk.isSolutionOpen = !isSolutionOpen),
        () => stepsView(lesson, lesson.solution, reason),
      ),
    ),
    (isPassed || isSolutionOpen) &&
      phase(
        'To remember',
        answer(lesson, desk),
        h('p.takeaway', {}, prose(lesson.takeaway)),
        h('p', {}, h('b', {}, 'If you have time: '), prose(lesson.further)),
      ),
    phase('The code', sources(lesson, desk)),
  ];
}
