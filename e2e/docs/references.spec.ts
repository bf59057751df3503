// What the docs point at must exist: pages, headings, source files, scripts and messages.
import { posix } from 'node:path';
import { describe, expect, it } from 'vitest';
import { anchorsIn, codeSpansIn, filesIn, linksIn, read } from './markdown.js';

const files = filesIn();
const pages = files.filter((path) => path.endsWith('.md') && !/\/(test|templates|files)\//.test(path));
const exists = (path: string) => files.some((file) => `${file}/`.startsWith(`${path.replace(/\/$/, '')}/`));

function brokenLinks(page: string, markdown: string): string[] {
  return linksIn(markdown).filter((link) => {
    const [path = '', anchor] = link.split('#');
    const target = path ? posix.join(posix.dirname(page), path) : page;
    if (!exists(target)) return true;
    return anchor !== undefined && target.endsWith('.md') && !anchorsIn(read(target)).includes(anchor);
  });
}

/** Paths from the checkout's root, or from the page's own folder. One with a placeholder names no single file. */
function missingPaths(page: string, markdown: string): string[] {
  return codeSpansIn(markdown)
    .filter((span) => /^(apps|libs|e2e|interop|bench|tools|deploy|docs|bin|k6|\.ci|src)\/[\w./-]*$/.test(span))
    .filter((path) => !exists(path) && !exists(posix.join(posix.dirname(page), path)));
}

describe('the checks', () => {
  it('catch a lost page, heading and source file, and pass over examples', () => {
    const markdown = [
      '[a](bus.md#webhooks) [b](gone.md) [c](bus.md#gone) ![d](images/gone.png) [e](https://example.org) `[f](gone.md)`',
      '`libs/nest/bus/` `libs/bu` `apps/gateway/src/gone.ts` `apps/<name>/`',
      '```\n[g](gone.md) `libs/gone`\n```',
    ].join('\n');
    expect(brokenLinks('docs/config.md', markdown)).toEqual(['gone.md', 'bus.md#gone', 'images/gone.png']);
    expect(missingPaths('docs/config.md', markdown)).toEqual(['libs/bu', 'apps/gateway/src/gone.ts']);
  });
});

describe('the docs', () => {
  const problems = (find: (page: string, markdown: string) => string[]) =>
    pages.flatMap((page) => find(page, read(page)).map((problem) => `${page}: ${problem}`));

  it('link to files and headings that exist', () => {
    expect(pages).toContain('docs/architecture.md');
    expect(problems(brokenLinks)).toEqual([]);
  });

  it('name source paths that exist', () => {
    expect(problems(missingPaths)).toEqual([]);
  });

  it('name npm scripts that exist', () => {
    const { scripts } = JSON.parse(read('package.json'));
    const unknown = (_: string, markdown: string) =>
      (markdown.match(/(?<=npm run )[\w:]+/g) ?? []).filter((name) => !(name in scripts));
    expect(problems(unknown)).toEqual([]);
  });

  it('quote, in troubleshooting.md, only messages that the product has', () => {
    const isSource = (path: string) =>
      /^(apps|libs|tools)\/.*(?<!spec)\.(ts|mjs)$/.test(path) && !path.includes('/test/');
    const source = files.filter(isSource).map(read).join('\n');
    const messages = read('docs/troubleshooting.md').match(/(?<=^\| `)[^`]+/gm) ?? [];
    expect(messages.length).toBeGreaterThan(30);
    expect(messages.filter((message) => message.split('…').some((words) => !source.includes(words)))).toEqual([]);
  });
});
