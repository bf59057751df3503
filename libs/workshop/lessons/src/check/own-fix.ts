import { readSources, relaxed, textOf } from '#libs/config';
import type { LessonFile, LessonName } from '#libs/console-api';
import { messageOf } from '#libs/core';
import { asText, Hint, need } from '../hint.js';

type Files = Readonly<Record<string, string>>;

/** The settings that have a value, by their keys in any spelling. Undefined for a file that is code. */
export async function settingsIn(
  name: string,
  text: string,
  file: string = name,
): Promise<Map<string, { key: string; value: string }> | undefined> {
  if (!name.startsWith('config/')) return undefined;
  const sources = await readSources(file, Buffer.from(text), []);
  const all = sources.toReversed().flatMap(({ properties }) => [...properties]);
  const given = all.map(([key, property]) => ({ key, value: textOf(property) })).filter(({ value }) => value !== '');
  return new Map(given.map((setting) => [relaxed(setting.key), setting]));
}

/**
 * Below a lesson's files lie the sandbox's own settings, which are sound. So taking the bad line away would pass most
 * checks, with nothing learnt. A file must keep some content, and the settings that the solution changes a value.
 */
export async function needOwnFix(
  lesson: LessonName,
  start: Files,
  solved: Files,
  work: readonly LessonFile[],
): Promise<void> {
  for (const [name, solution] of Object.entries(solved)) {
    const text = work.find((file) => file.name === name)?.text ?? '';
    const [before, wanted] = [await settingsIn(name, start[name] ?? ''), await settingsIn(name, solution)];
    const own = await settingsIn(name, text).catch((error) => Promise.reject(new Hint(asText(messageOf(error)))));
    const hasContent = own ? own.size > 0 || wanted?.size === 0 : text.trim() !== '' || solution.trim() === '';
    need(
      hasContent,
      `\`${name}\` is empty or gone, and that is not the fix. \`tarmac lesson start ${lesson}\` brings it back, for you to change.`,
    );
    for (const [id, { key, value }] of before ?? []) {
      need(
        own?.has(id) || [undefined, value].includes(wanted?.get(id)?.value),
        `\`${name}\` no longer sets \`${key}\`, so the sandbox's own value stands in. That is not the fix: put the line back, with a value of your choice.`,
      );
    }
  }
}
