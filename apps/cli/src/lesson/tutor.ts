import {
  type Diagnosis,
  findLesson,
  LessonFolder,
  lessonRows,
  LESSONS,
  type Output,
  type Progress,
  type Verdict,
  viewOf,
  type Visit,
} from '#libs/lessons';
import { CONSOLE, urlOf } from '#libs/sandbox';
import { ConsoleApi } from '../control/console-api.js';
import { liveClaim } from '../state/claim.js';
import { DataFolder } from '../state/data-folder.js';
import { debrief, lessonText, paragraph, type Reader } from './lesson-text.js';

export interface Place {
  readonly data?: string;
  readonly console?: string;
}

/** `tarmac lesson`. Reading needs no sandbox; all else is the console's work. */
export class Tutor {
  private readonly data: DataFolder;
  private readonly api: ConsoleApi;
  private readonly offset: number;
  private readonly reader: Reader;

  constructor(private readonly place: Place) {
    const data = (this.data = new DataFolder(place.data));
    this.api = new ConsoleApi(data, place.console);
    this.offset = place.console === undefined ? (liveClaim(data)?.sandbox?.offset ?? 0) : 0;
    this.reader = {
      folder: data.lesson,
      console: place.console?.replace(/\/+$/, '') ?? urlOf(CONSOLE, this.offset),
      command: (words) =>
        place.console ? `tarmac ${words} --console ${place.console}` : data.command(words).slice(1, -1),
    };
  }

  async list(): Promise<void> {
    const { lessons, current } = this.place.console
      ? await this.api.call<Progress>('GET', 'lessons')
      : this.savedProgress();
    const width = Math.max(...lessons.map(({ title }) => title.length)) + 2;
    for (const { number, title, minutes, isPassed } of lessons) {
      const state = [isPassed && 'passed', number === current && 'on now'].filter(Boolean).join(', ');
      console.log(`${String(number).padStart(2)}  ${title.padEnd(width)}${minutes} min  ${state}`.trimEnd());
    }
    const next = lessons.find(({ isPassed }) => !isPassed)?.number ?? lessons.length;
    const begin = next === current ? `show ${next}` : `start ${next}`;
    console.log(
      `\nWith the sandbox up: ${this.reader.command(`lesson ${begin}`)}\nOr in the console: ${this.reader.console}/#/lessons`,
    );
  }

  show(number: string, withAnswers: boolean): void {
    console.log(lessonText(viewOf(findLesson(number), this.offset), this.reader, withAnswers));
  }

  async start(number: string, seed: number | undefined): Promise<void> {
    findLesson(number);
    await this.api.call('POST', `lessons/${number}/start`, { seed });
    this.show(number, false);
  }

  async check(number: string, diagnosis: Diagnosis): Promise<boolean> {
    const lesson = viewOf(findLesson(number), this.offset);
    const { passed, message } = await this.api.call<Verdict>('POST', `lessons/${number}/check`, diagnosis);
    console.log(paragraph(`${passed ? 'Passed.' : 'Not yet.'} ${message}`));
    const next = lesson.number < LESSONS.length ? `lesson start ${lesson.number + 1}` : 'lesson stop';
    if (passed) console.log(`\n${debrief(lesson)}\n\nNext: ${this.reader.command(next)}`);
    else console.log(`\nThe steps, and a solution: ${this.reader.command(`lesson show ${lesson.number} --answers`)}`);
    return passed;
  }

  async visit(visit: Visit): Promise<void> {
    const { lines, traceId } = await this.api.call<Output>('POST', 'lessons/visit', visit);
    console.log(lines.join('\n'));
    if (traceId) console.log(`The slowest one's trace: ${this.reader.console}/#/traces/${traceId}`);
  }

  async stop(): Promise<void> {
    // A lesson's broken file may be the very thing that keeps the sandbox from starting.
    if (this.place.console === undefined && this.data.holdsSandbox && !liveClaim(this.data)) {
      new LessonFolder(this.data.lesson).abandon();
    } else await this.api.call('POST', 'lessons/stop', {});
    console.log('No lesson is on. The sandbox has its own settings again.');
  }

  private savedProgress(): Progress {
    const { passed, current } = new LessonFolder(this.data.lesson).load();
    return { lessons: lessonRows(passed), current: LESSONS.findIndex(({ id }) => id === current) + 1 || undefined };
  }
}
