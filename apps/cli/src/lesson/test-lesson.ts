import type { LessonName, Progress, Work } from '#libs/console-api';
import { messageOf, sleep, systemClock } from '#libs/core';
import { Catalogue, Student } from '#libs/lessons';
import type { Place } from '../control/place.js';
import { watchForInterruption } from '../interruption.js';
import { TestDesk } from './test-desk.js';

/** A check goes on in the console when the command that asked for it is interrupted. */
const BUSY_LIMIT_MS = 180_000;
const PAUSE_MS = 500;

async function endLesson({ api }: Place): Promise<void> {
  const endMs = systemClock.nowMs() + BUSY_LIMIT_MS;
  for (; ; await sleep(systemClock, PAUSE_MS)) {
    try {
      return void (await api.call('POST', 'lessons/stop', {}));
    } catch (error) {
      if (!messageOf(error).includes('Try again') || systemClock.nowMs() >= endMs) throw error;
    }
  }
}

/** Ends the lesson that is on, which keeps its work. Resolves to a function that takes it up again. */
async function setAside(place: Place, name: LessonName, seed: number | undefined): Promise<() => Promise<void>> {
  const { api } = place;
  const route = `lessons/${encodeURIComponent(name)}`;
  const work = (): Promise<Work | undefined> => api.call<Work>('GET', `${route}/work`).catch(() => undefined);
  const before = await work();
  await endLesson(place);
  const version = (await work())?.kept[0]?.number;
  console.log(`Lesson ${name} was on. Your work on it is kept, and comes back after the test.`);

  const takeUp = async (): Promise<void> => {
    await api.call('POST', `${route}/start`, { seed });
    if (!before?.isUntouched) return void (await api.call('POST', `${route}/restore`, { version }));
    // What Apply wrote is not kept, as it is the lesson's own text.
    for (const { name: file, text, version: base } of (await work())?.files ?? []) {
      const applied = before.files.find((each) => each.name === file && each.text !== text);
      if (applied) await api.call('PUT', `${route}/files`, { name: file, text: applied.text, base });
    }
  };
  return () =>
    takeUp().then(
      () => console.log(`Lesson ${name} is on again, with your files as you left them. Its faults have ended.`),
      (error: unknown) => {
        const kept = place.command(`lesson kept ${name}`);
        console.error(`Lesson ${name} could not be taken up again: ${messageOf(error)}\nYour work is kept: ${kept}`);
      },
    );
}

/** `tarmac lesson test`, on the running sandbox. Throws what is not as the lesson says. */
export async function testLesson(name: string, place: Place): Promise<void> {
  const lesson = new Catalogue(place.ownLessons).find(name);
  await lesson.verify();
  const { current, seed, offset = 0 } = await place.api.call<Progress>('GET', 'lessons');
  const desk = new TestDesk(place, offset, watchForInterruption());
  const takeUpAgain = current === undefined ? undefined : await setAside(place, current, seed);
  try {
    console.log(`Testing lesson ${lesson.name}: ${lesson.title}`);
    await new Student(desk).take(lesson);
  } finally {
    await desk.undoEdits(lesson);
    await endLesson(place).catch((error: unknown) => console.error(`The lesson is still on: ${messageOf(error)}`));
    await takeUpAgain?.();
  }
  console.log('\nThe lesson holds: its check fails before the solution, and passes after it.');
}
