import { readdirSync, readFileSync } from 'node:fs';
import { join } from 'node:path';
import { ROOT } from '#libs/testing';

const NOT_OURS = /^(\.git|\.cache|\.nx|\.tarmac|node_modules|dist|target)$/;

/** Every file of the checkout below `folder`, as a path from its root. */
export function filesIn(folder = ''): string[] {
  return readdirSync(join(ROOT, folder), { withFileTypes: true })
    .filter(({ name }) => !NOT_OURS.test(name))
    .flatMap((entry) => {
      const path = folder ? `${folder}/${entry.name}` : entry.name;
      return entry.isDirectory() ? filesIn(path) : [path];
    });
}

export const read = (path: string): string => readFileSync(join(ROOT, path), 'utf8');

const withoutBlocks = (markdown: string): string => markdown.replace(/^ *```[^]*?^ *```/gm, '');

export const codeSpansIn = (markdown: string): string[] =>
  withoutBlocks(markdown)
    .match(/`[^`]+`/g)
    ?.map((span) => span.slice(1, -1)) ?? [];

/** The targets of links and images that stay within the project. */
export function linksIn(markdown: string): string[] {
  const targets =
    withoutBlocks(markdown)
      .replace(/`[^`]+`/g, '')
      .match(/(?<=\]\()[^)\s]+/g) ?? [];
  return targets.filter((target) => !/^[a-z]+:/.test(target));
}

/** The anchors that GitHub gives to the headings. */
export function anchorsIn(markdown: string): string[] {
  const headings = withoutBlocks(markdown).match(/(?<=^#+ ).+/gm) ?? [];
  return headings.map((heading) =>
    heading
      .toLowerCase()
      .replace(/[^\p{L}\d _-]/gu, '')
      .replaceAll(' ', '-'),
  );
}
