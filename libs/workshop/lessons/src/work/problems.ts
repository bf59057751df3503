import { join, relative, sep } from 'node:path';
import { z } from 'zod';
import { readSources } from '#libs/config';
import type { FileProblem } from '#libs/console-api';
import { messageOf } from '#libs/core';
import { GATEWAY } from '#libs/sandbox';
import type { Sandbox } from '../lab/sandbox.js';
import { entriesIn, isShown, namesIn } from './tree.js';

const filterErrors = z.object({
  errors: z.array(z.object({ when: z.string(), file: z.string(), line: z.int().optional(), message: z.string() })),
});

const withSlashes = (path: string): string => path.replaceAll(sep, '/');

/** From what Node prints as a lesson's service ends with an error. */
function crashIn(output: string): FileProblem[] {
  const [, name, line] = /[\\/]services[\\/]([\w-]+\.mjs):(\d+)/.exec(output) ?? [];
  const message = /^\s*(\w*Error\b.*)/m.exec(output)?.[1];
  if (!name || !message) return [];
  return [
    {
      file: `services/${name}`,
      line: Number(line),
      message: `${message.replace(/\.$/, '')}. The service cannot start.`,
    },
  ];
}

/** The places in the lesson's `folder` that a refusal names, one on each of its lines. If there are none, all of it. */
export function problemsIn(refusal: string, folder: string): FileProblem[] {
  const placed: FileProblem[] = refusal.split('\n').flatMap((text) => {
    const [, below = ''] = text.split(`${withSlashes(folder)}/`);
    const [, file, line, message] = /^(.+?)(?: \(document #\d+\))?, line (\d+): (.+)/.exec(below) ?? [];
    return message ? { file, line: Number(line), message } : [];
  });
  placed.push(...crashIn(refusal));
  return placed.length > 0 ? placed : [{ message: refusal }];
}

/** An app reports only the first broken file, and only if it runs. */
export async function syntaxProblems(folder: string): Promise<FileProblem[]> {
  const files = entriesIn(folder).filter(
    (entry) => isShown(entry) && /^config\/.+\.(ya?ml|properties)$/.test(entry.name),
  );
  const problems = files.map(({ name, bytes = Buffer.alloc(0) }) =>
    readSources(withSlashes(join(folder, name)), bytes, []).then(
      () => [],
      (error) => problemsIn(messageOf(error), folder),
    ),
  );
  return (await Promise.all(problems)).flat();
}

/** What the gateway says of the filters as they are saved now: that one cannot be loaded, or threw at a request. */
export async function filterProblems(
  sandbox: Sandbox,
  folder: string,
): Promise<(FileProblem & { isAtLoad: boolean })[]> {
  if (namesIn(join(folder, 'filters')).length === 0) return [];
  const gateways = await sandbox.instances(GATEWAY.name);
  const answers = await Promise.all(gateways.map((gateway) => gateway.actuator('POST', 'filters').catch(() => ({}))));
  return answers
    .flatMap((answer) => filterErrors.safeParse(answer).data?.errors ?? [])
    .map(({ when, file, line, message }) => ({
      file: withSlashes(relative(folder, file)),
      line,
      message: `${message.replace(/\.$/, '')}. ${when === 'load' ? 'The gateway cannot load this version.' : 'It threw this at a request.'}`,
      isAtLoad: when === 'load',
    }))
    .filter(({ file }) => file.startsWith('filters/'));
}
