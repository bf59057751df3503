import type { LessonView, Progress, Verdict } from '#libs/console-api';
import { type Diagnosis, findLesson, LessonFolder, progressOf, shippedLessons, viewOf } from '#libs/lessons';
import type { Place } from '../control/place.js';
import { liveClaim } from '../state/claim.js';
import { KeptWork } from './kept-work.js';
import { debrief, lessonText, paragraph } from './lesson-text.js';

/** `tarmac lesson`. Reading needs no sandbox; all else is the console's work. */
export class Tutor {
  constructor(private readonly place: Place) {}

  async list(): Promise<void> {
    const folder = new LessonFolder(this.place.data.lesson);
    const {
      lessons,
      current,
      notices = [],
    } = this.place.isRemote
      ? await this.place.api.call<Progress>('GET', 'lessons')
      : { ...progressOf(folder.load()), notices: folder.notices() };
    const width = Math.max(...lessons.map(({ title }) => title.length)) + 2;
    for (const { number, title, minutes, isPassed } of lessons) {
      const state = [isPassed && 'passed', number === current && 'on now'].filter(Boolean).join(', ');
      console.log(`${String(number).padStart(2)}  ${title.padEnd(width)}${minutes} min  ${state}`.trimEnd());
    }
    for (const notice of notices) console.log(`\n${notice}`);
    const next = lessons.find(({ isPassed }) => !isPassed)?.number ?? lessons.length;
    const begin = next === current ? `show ${next}` : `start ${next}`;
    console.log(
      `\nWith the sandbox up: ${this.place.command(`lesson ${begin}`)}\nOr in the console: ${this.place.console}/#/lessons`,
    );
  }

  async show(number: string, withAnswers: boolean): Promise<void> {
    const { api, isRemote, offset } = this.place;
    const own = viewOf(findLesson(number), offset);
    // Only its console knows by how much another sandbox's ports are moved. Reading needs no sandbox, though.
    const lesson = isRemote ? await api.call<LessonView>('GET', `lessons/${number}`).catch(() => own) : own;
    console.log(lessonText(lesson, this.place, withAnswers));
  }

  async start(number: string, seed: number | undefined): Promise<void> {
    findLesson(number);
    const { notices = [] } = await this.place.api.call<Progress>('POST', `lessons/${number}/start`, { seed });
    await this.show(number, false);
    await new KeptWork(this.place, number).offer();
    for (const notice of notices) console.log(`\n${notice}`);
  }

  async check(number: string, diagnosis: Diagnosis): Promise<boolean> {
    const lesson = viewOf(findLesson(number), this.place.offset);
    const { passed, message } = await this.place.api.call<Verdict>('POST', `lessons/${number}/check`, diagnosis);
    console.log(paragraph(`${passed ? 'Passed.' : 'Not yet.'} ${this.place.spell(message)}`));
    const next = lesson.number < shippedLessons().length ? `lesson start ${lesson.number + 1}` : 'lesson stop';
    if (passed) console.log(`\n${debrief(lesson, this.place)}\n\nNext: ${this.place.command(next)}`);
    else console.log(`\nThe steps, and a solution: ${this.place.command(`lesson show ${lesson.number} --answers`)}`);
    return passed;
  }

  async stop(): Promise<void> {
    if (!this.place.isRemote && this.place.data.holdsSandbox && !liveClaim(this.place.data)) {
      new LessonFolder(this.place.data.lesson).abandon();
    } else {
      const { notices = [] } = await this.place.api.call<Progress>('POST', 'lessons/stop', {});
      for (const notice of notices) console.log(notice);
    }
    console.log('No lesson is on. The sandbox has its own settings again, and any work of yours is kept.');
  }
}
