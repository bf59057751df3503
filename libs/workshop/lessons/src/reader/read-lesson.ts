import { basename, join, resolve } from 'node:path';
import { checkOf } from '../check/check.js';
import { LessonError, type Mistake } from '../lesson-error.js';
import type { Lesson } from '../lesson.js';
import { isFolder, namesIn, readFiles, readText } from './files.js';
import { readFrontMatter } from './front-matter.js';
import { readOutline, type Section, textOf } from './outline.js';
import { readPrediction } from './prediction.js';
import { isInstruction, StepReader } from './steps.js';

export interface BrokenLesson {
  /** Of its folder. */
  readonly name: string;
  /** With file and line. */
  readonly error: LessonError;
}

/** Reads a lesson's folder as it is now, or throws a `LessonError`. The folder's name is its id. No script is run. */
export function readLesson(path: string): Lesson {
  const folder = resolve(path);
  const file = join(folder, 'lesson.md');
  const mistake: Mistake = (line, problem) => LessonError.at(file, line, problem);
  const { frontMatter, title, idea, sections } = readOutline(readText(file), mistake);
  const { check, ...keys } = readFrontMatter(frontMatter, folder, mistake);
  const [files, solution] = [readFiles(join(folder, 'start')), readFiles(join(folder, 'solution'))];

  const texts = ({ blocks }: Section): string[] => {
    const misplaced = blocks
      .flatMap((block) => [block, ...block.blocks.flatMap((item) => item.blocks)])
      .find(isInstruction);
    if (misplaced) throw mistake(misplaced.line, 'Steps are in the sections Break, Observe and Solution');
    return blocks.map(textOf);
  };
  const reader = new StepReader(files, solution, mistake);
  const text = {
    idea: texts(idea),
    predict: readPrediction(sections.Predict, mistake),
    break: reader.steps(sections.Break),
    observe: reader.steps(sections.Observe),
    task: texts(sections.Fix),
    solution: reader.steps(sections.Solution),
    takeaway: texts(sections['To remember']).join('\n\n'),
    further: texts(sections['If you have time']).join('\n\n'),
  };
  const [unused] = reader.unused;
  if (unused)
    throw mistake(sections.Solution.line, `No step gives solution/${unused}. Add one with \`solution: ${unused}\``);
  const checking = checkOf({ folder, names: check, start: files, solved: reader.files });
  return { id: basename(folder), name: basename(folder), folder, title, files, ...keys, ...text, ...checking };
}

/** Each folder in `parent`, in the order of their names. One that is broken does not hide the others. */
export function readLessons(parent: string): { lessons: Lesson[]; broken: BrokenLesson[] } {
  const [lessons, broken] = [[] as Lesson[], [] as BrokenLesson[]];
  for (const name of namesIn(parent).filter((each) => isFolder(join(parent, each)))) {
    try {
      lessons.push(readLesson(join(parent, name)));
    } catch (error) {
      broken.push({ name, error: error instanceof LessonError ? error : LessonError.of(join(parent, name), error) });
    }
  }
  return { lessons, broken };
}
