import type { LessonFile, Output, Verdict } from '#libs/lessons';

/** What the student has done with one lesson on this page. It outlasts a look at the other views. */
export interface Desk {
  guess?: number;
  verdict?: Verdict;
  isSolutionOpen: boolean;
  openSource?: number;
  readonly outputs: Map<string, Output>;
  /** Edits that are not saved, by file. */
  readonly drafts: Map<LessonFile['name'], string>;
  readonly diagnosis: { where: string; what: string };
  /** How far the lesson's text was scrolled. */
  scrollTop: number;
}

const desks = new Map<number, Desk>();

export function deskOf(number: number): Desk {
  const desk = desks.get(number) ?? {
    isSolutionOpen: false,
    outputs: new Map(),
    drafts: new Map(),
    diagnosis: { where: '', what: '' },
    scrollTop: 0,
  };
  desks.set(number, desk);
  return desk;
}

export const clearDesk = (number: number): void => void desks.delete(number);
