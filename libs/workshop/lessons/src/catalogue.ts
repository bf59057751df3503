import { join } from 'node:path';
import type { LessonName, Progress } from '#libs/console-api';
import { messageOf } from '#libs/core';
import { withoutSecrets } from '#libs/sandbox';
import { findLesson, shippedLessons, unknownLesson } from './course.js';
import { LessonError } from './lesson-error.js';
import type { Lesson } from './lesson.js';
import { isFolder, namesIn } from './reader/files.js';
import { readLesson } from './reader/read-lesson.js';
import type { Saved } from './work/progress-file.js';

const MOST_OWN_LESSONS = 100;
/** Progress and kept work are stored under a lesson's id. No shipped lesson's will ever begin like this. */
const OWN_ID = 'own_';
const WELL_FORMED = /^[a-z\d][\w-]{0,39}$/i;
/** They stand where a lesson's name does, in commands and in the console's addresses. */
const COMMANDS = /^(list|show|start|check|visit|stop|new|test|kept|restore|tour|glossary|help)$/i;

/** Why no lesson of the user's can have this name, if none can. */
export function lessonNameProblem(name: string): string | undefined {
  const refused = `A lesson cannot be called ${JSON.stringify(name.slice(0, 60))}`;
  if (/^\d+$/.test(name)) return `${refused}, as numbers are for the lessons that Tarmac ships`;
  if (COMMANDS.test(name)) return `${refused}, as \`tarmac lesson ${name.toLowerCase()}\` is a command`;
  if (/^(con|prn|aux|nul|com\d|lpt\d)$/i.test(name)) return `${refused}, as Windows has no folders of that name`;
  return WELL_FORMED.test(name) ? undefined : `${refused}. Use up to 40 letters, digits and hyphens, as in "my-lesson"`;
}

/** The shipped lessons, and then the user's own. Those are read anew each time, so none needs a restart. */
export class Catalogue {
  /** `folder` holds a folder for each lesson of the user's. */
  constructor(private readonly folder?: string) {}

  /** By what commands call it: a shipped lesson's number, or the name of the user's folder. */
  find(name: string): Lesson {
    if (/^\d+$/.test(name)) return findLesson(name);
    const names = this.ownNames();
    // The name may come from a request, so it is only ever looked up among those that are listed.
    if (names.includes(name)) return this.readOwn(name);
    throw unknownLesson(name, names.slice(0, MOST_OWN_LESSONS));
  }

  /** Undefined also if the lesson has been deleted, or has a mistake just now. */
  withId(id: string | undefined): Lesson | undefined {
    try {
      const name = this.nameOf(id);
      return name === undefined ? undefined : this.find(String(name));
    } catch {
      return undefined;
    }
  }

  /** What commands call the lesson with this id. */
  nameOf(id: string | undefined): LessonName | undefined {
    return id?.startsWith(OWN_ID) ? id.slice(OWN_ID.length) : shippedLessons().find((each) => each.id === id)?.name;
  }

  progressOf({ passed, current }: Saved): Progress {
    const [lessons, broken] = [[...shippedLessons()], [] as string[]];
    const names = this.ownNames();
    for (const name of names.slice(0, MOST_OWN_LESSONS)) {
      try {
        lessons.push(this.readOwn(name));
      } catch (error) {
        // The message quotes what is wrong, and anyone may read this list.
        broken.push(withoutSecrets(messageOf(error)));
      }
    }
    if (names.length > MOST_OWN_LESSONS) {
      broken.push(`${this.folder} has ${names.length} lessons, and only the first ${MOST_OWN_LESSONS} are listed.`);
    }
    const rows = lessons.map(({ id, name, number, title, minutes }) => ({
      ...{ name, number, title, minutes },
      isPassed: passed.includes(id),
    }));
    return { lessons: rows, current: this.nameOf(current), broken };
  }

  private ownNames(): string[] {
    const { folder } = this;
    return folder === undefined ? [] : namesIn(folder).filter((name) => isFolder(join(folder, name)));
  }

  private readOwn(name: string): Lesson {
    const folder = join(this.folder ?? '', name);
    const problem = lessonNameProblem(name);
    if (problem) throw new LessonError(`${folder}: ${problem}. Rename the folder.`);
    return { ...readLesson(folder), id: OWN_ID + name };
  }
}
