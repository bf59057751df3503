// What the student is told about their prediction, and where to go from a lesson that is passed.
import type { VNode } from 'preact';
import type { LessonView, Prediction } from '#libs/console-api';
import { Note } from '../kit/index.js';
import { linkTo } from '../route.js';
import { usePage } from '../state.js';
import { prose } from './prose.js';
import * as css from './debrief.module.css';

export function Answer({ predict, guess }: { predict: Prediction; guess?: number }): VNode {
  const { options, answer, because } = predict;
  const guessed = guess === undefined ? undefined : options[guess];
  const lead =
    guessed === undefined
      ? 'You made no prediction. '
      : `Your prediction was ${guess === answer ? 'right' : 'wrong'}. `;
  return (
    <Note tone={guess === answer ? 'good' : 'info'}>
      <b>{lead}</b>
      {guessed !== undefined && guess !== answer && <>You chose “{prose(guessed)}”. </>}
      The answer is “{prose(options[answer] ?? '')}”. {prose(because)}
    </Note>
  );
}

export function Debrief({ lesson, guess }: { lesson: LessonView; guess?: number }): VNode {
  const { lessons = [] } = usePage().course.progress.known.value ?? {};
  const next = lessons[lessons.findIndex(({ name }) => name === lesson.name) + 1];
  return (
    <div class={css.debrief}>
      <Answer predict={lesson.predict} guess={guess} />
      {next ? (
        <a class={css.next} href={linkTo('lessons', String(next.name))}>
          Next lesson: {next.title} →
        </a>
      ) : (
        <p>{prose('That was the last lesson. **End lesson** gives the sandbox its own settings back.')}</p>
      )}
    </div>
  );
}
