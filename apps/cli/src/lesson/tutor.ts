import type { Excerpt, LessonView, Progress, Verdict } from '#libs/console-api';
import { Catalogue, type Diagnosis, type Lesson, LessonFolder, readExcerpt, viewOf } from '#libs/lessons';
import type { Place } from '../control/place.js';
import { liveClaim } from '../state/claim.js';
import { KeptWork } from './kept-work.js';
import { debrief, lessonText, optionOf, paragraph, section } from './lesson-text.js';
import { sourceText } from './source-text.js';

export interface CheckOptions extends Diagnosis {
  readonly dryRun?: boolean;
  /** The letter of the option that the student predicted. */
  readonly guess?: string;
}

/** `tarmac lesson`. Reading needs no sandbox; all else is the console's work. */
export class Tutor {
  private readonly catalogue: Catalogue;

  constructor(private readonly place: Place) {
    this.catalogue = new Catalogue(place.ownLessons);
  }

  async list(): Promise<void> {
    const { lessons, broken, current, notices = [] } = await this.progress();
    const nameWidth = Math.max(...lessons.map(({ name }) => String(name).length));
    const width = Math.max(...lessons.map(({ title }) => title.length)) + 2;
    for (const { name, title, minutes, isPassed } of lessons) {
      const state = [isPassed && 'passed', name === current && 'on now'].filter(Boolean).join(', ');
      const time = `${String(minutes).padStart(2)} min`;
      console.log(`${String(name).padStart(nameWidth)}  ${title.padEnd(width)}${time}  ${state}`.trimEnd());
    }
    for (const notice of [...broken, ...notices]) console.log(`\n${notice}`);
    const next = (lessons.find(({ isPassed }) => !isPassed) ?? lessons.at(-1))?.name;
    if (current === undefined && !lessons.some(({ isPassed }) => isPassed))
      console.log(`\nBegin with the two-minute tour: ${this.place.command('lesson tour')}`);
    const begin = next === current ? `show ${next}` : `start ${next}`;
    console.log(
      `\nWith the sandbox up: ${this.place.command(`lesson ${begin}`)}\nOr in the console: ${this.place.console}/#/lessons`,
    );
  }

  async show(
    name: string,
    { answers = false, source = false }: { answers?: boolean; source?: boolean } = {},
  ): Promise<void> {
    const lesson = await this.view(name);
    console.log(lessonText(lesson, this.place, answers));
    await this.printSources(lesson, source);
  }

  async start(name: string, seed: number | undefined): Promise<void> {
    const lesson = await this.view(name);
    const { notices = [] } = await this.place.api.call<Progress>('POST', `lessons/${lesson.name}/start`, { seed });
    console.log(lessonText(lesson, this.place, false));
    await this.printSources(lesson, false);
    await new KeptWork(this.place, name).offer();
    for (const notice of notices) console.log(`\n${notice}`);
  }

  async check(name: string, { guess, ...given }: CheckOptions): Promise<boolean> {
    const lesson = await this.view(name);
    const guessed = guess === undefined ? undefined : optionOf(lesson, guess);
    const { passed, message } = await this.place.api.call<Verdict>('POST', `lessons/${lesson.name}/check`, given);
    console.log(paragraph(`${passed ? 'Passed.' : 'Not yet.'} ${this.place.spell(message)}`));
    if (passed)
      console.log(`\n${debrief(lesson, this.place, guessed)}\n\nNext: ${this.place.command(await this.after(lesson))}`);
    else console.log(`\nThe steps, and a solution: ${this.place.command(`lesson show ${lesson.name} --answers`)}`);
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

  private async progress(): Promise<Progress> {
    if (this.place.isRemote) return this.place.api.call<Progress>('GET', 'lessons');
    const folder = new LessonFolder(this.place.data.lesson);
    return { ...this.catalogue.progressOf(folder.load()), notices: folder.notices() };
  }

  /** Only its console knows another sandbox's own lessons, and its ports. Reading needs no sandbox, though. */
  private async read<T>(name: string, route: string, fromLesson: (lesson: Lesson) => T): Promise<T> {
    const fromHere = (): T => fromLesson(this.catalogue.find(name));
    return this.place.isRemote && /^[\w-]+$/.test(name)
      ? this.place.api.call<T>('GET', `lessons/${name}${route}`).catch(fromHere)
      : fromHere();
  }

  private view(name: string): Promise<LessonView> {
    return this.read(name, '', (lesson) => viewOf(lesson, this.place.offset));
  }

  /** Of all but the first, only the path unless `isWhole`. */
  private async printSources({ name, sources }: LessonView, isWhole: boolean): Promise<void> {
    if (sources.length === 0) return;
    const texts = sources.map(async (source, index) => {
      if (index > 0 && !isWhole) return sourceText(source);
      return sourceText(
        source,
        await this.read<Excerpt>(String(name), `/sources/${index}`, ({ folder }) => readExcerpt(source, folder)),
      );
    });
    const rest =
      isWhole || sources.length === 1 ? [] : [`  All of it: ${this.place.command(`lesson show ${name} --source`)}`];
    console.log(`\n${section('The code that does it', [...(await Promise.all(texts)), ...rest])}`);
  }

  /** The command that leads on from this lesson. */
  private async after({ name }: LessonView): Promise<string> {
    const { lessons } = await this.progress();
    const next = lessons[lessons.findIndex((row) => row.name === name) + 1];
    return next ? `lesson start ${next.name}` : 'lesson stop';
  }
}
