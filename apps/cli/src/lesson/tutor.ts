import {
  type Diagnosis,
  findLesson,
  LessonFolder,
  lessonRows,
  LESSONS,
  type Progress,
  type Verdict,
  viewOf,
} from '#libs/lessons';
import { liveClaim } from '../state/claim.js';
import { debrief, lessonText, paragraph } from './lesson-text.js';
import type { Place } from './place.js';

/** `tarmac lesson`. Reading needs no sandbox; all else is the console's work. */
export class Tutor {
  constructor(private readonly place: Place) {}

  async list(): Promise<void> {
    const { lessons, current } = this.place.isRemote
      ? await this.place.api.call<Progress>('GET', 'lessons')
      : this.savedProgress();
    const width = Math.max(...lessons.map(({ title }) => title.length)) + 2;
    for (const { number, title, minutes, isPassed } of lessons) {
      const state = [isPassed && 'passed', number === current && 'on now'].filter(Boolean).join(', ');
      console.log(`${String(number).padStart(2)}  ${title.padEnd(width)}${minutes} min  ${state}`.trimEnd());
    }
    const next = lessons.find(({ isPassed }) => !isPassed)?.number ?? lessons.length;
    const begin = next === current ? `show ${next}` : `start ${next}`;
    console.log(
      `\nWith the sandbox up: ${this.place.command(`lesson ${begin}`)}\nOr in the console: ${this.place.console}/#/lessons`,
    );
  }

  show(number: string, withAnswers: boolean): void {
    console.log(lessonText(viewOf(findLesson(number), this.place.offset), this.place, withAnswers));
  }

  async start(number: string, seed: number | undefined): Promise<void> {
    findLesson(number);
    await this.place.api.call('POST', `lessons/${number}/start`, { seed });
    this.show(number, false);
  }

  async check(number: string, diagnosis: Diagnosis): Promise<boolean> {
    const lesson = viewOf(findLesson(number), this.place.offset);
    const { passed, message } = await this.place.api.call<Verdict>('POST', `lessons/${number}/check`, diagnosis);
    console.log(paragraph(`${passed ? 'Passed.' : 'Not yet.'} ${message}`));
    const next = lesson.number < LESSONS.length ? `lesson start ${lesson.number + 1}` : 'lesson stop';
    if (passed) console.log(`\n${debrief(lesson)}\n\nNext: ${this.place.command(next)}`);
    else console.log(`\nThe steps, and a solution: ${this.place.command(`lesson show ${lesson.number} --answers`)}`);
    return passed;
  }

  async stop(): Promise<void> {
    // A lesson's broken file may be the very thing that keeps the sandbox from starting.
    if (!this.place.isRemote && this.place.data.holdsSandbox && !liveClaim(this.place.data)) {
      new LessonFolder(this.place.data.lesson).abandon();
    } else await this.place.api.call('POST', 'lessons/stop', {});
    console.log('No lesson is on. The sandbox has its own settings again.');
  }

  private savedProgress(): Progress {
    const { passed, current } = new LessonFolder(this.place.data.lesson).load();
    return { lessons: lessonRows(passed), current: LESSONS.findIndex(({ id }) => id === current) + 1 || undefined };
  }
}
