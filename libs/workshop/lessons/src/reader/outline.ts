import type { Token } from 'markdown-it';
import { markdown } from '#libs/console-api/markdown';
import type { Mistake } from '../lesson-error.js';

/** A paragraph, a list, an item of one, a fenced block and so on. */
export interface Block {
  /** markdown-it's name for it. */
  readonly type: string;
  /** Its first line in the file, from 1. */
  readonly line: number;
  /** As they are written. */
  readonly lines: readonly string[];
  readonly token: Token;
  readonly blocks: Block[];
}

export interface Section {
  readonly line: number;
  readonly blocks: Block[];
}

export const HEADINGS = ['Predict', 'Break', 'Observe', 'Fix', 'Solution', 'To remember', 'If you have time'] as const;

export interface Outline {
  /** The YAML between the two `---`, on the lines where it is in the file. */
  readonly frontMatter: string;
  readonly title: string;
  readonly idea: Section;
  readonly sections: Record<(typeof HEADINGS)[number], Section>;
}

export const textOf = ({ lines }: Pick<Block, 'lines'>): string => lines.join('\n').trimEnd();

export const oneLine = (text: string): string => text.trim().replace(/\s+/g, ' ');

/** Pasted text has no-break spaces, after which Markdown sees no heading, item or indentation. */
const withPlainSpaces = (text: string): string =>
  text.replace(/^[ \u00a0]*(?:#+|\d+[.)]|[-*+])?[ \u00a0]*/gm, (lead) => lead.replaceAll('\u00a0', ' '));

function blocksOf(text: string): Block[] {
  const lines = text.split('\n');
  const root: Block[] = [];
  const open = [root];
  for (const token of markdown.parse(text, {})) {
    const [from = 0, to = 0] = token.map ?? [];
    const block = {
      type: token.type.replace('_open', ''),
      line: from + 1,
      lines: lines.slice(from, to),
      token,
      blocks: [],
    };
    if (token.nesting === -1) open.pop();
    else open.at(-1)?.push(block);
    if (token.nesting === 1) open.push(block.blocks);
  }
  return root;
}

const isHeading = (block: Block, tag: string): boolean => block.type === 'heading' && block.token.tag === tag;
const headingText = ({ blocks }: Block): string => oneLine(blocks[0]?.token.content ?? '');

/** Cuts lesson.md at its headings. Every section is there once, and none is empty. */
export function readOutline(text: string, mistake: Mistake): Outline {
  const [head, frontMatter] = /^(\s*--- *\n[^]*?\n)--- *(?=\n|$)/.exec(text) ?? [];
  if (!head || !frontMatter)
    throw mistake(1, 'A lesson begins with its keys, such as `minutes: 10`, between two lines of ---');
  const [first, ...rest] = blocksOf(head.replace(/[^\n]/g, '') + withPlainSpaces(text.slice(head.length)));
  if (!first || !isHeading(first, 'h1') || !headingText(first))
    throw mistake(first?.line ?? head.split('\n').length, 'The title comes first, as in `# Timeouts`');

  const idea: Section = { line: first.line, blocks: [] };
  const sections = new Map<string, Section>();
  let section = idea;
  for (const block of rest) {
    if (isHeading(block, 'h1')) throw mistake(block.line, 'A lesson has one title. Its sections begin with ##');
    if (!isHeading(block, 'h2')) {
      section.blocks.push(block);
      continue;
    }
    const written = headingText(block);
    const name = HEADINGS.find((each) => each.toLowerCase() === written.toLowerCase());
    if (!name)
      throw mistake(block.line, `“${written}” is not a section of a lesson. These are: ${HEADINGS.join(', ')}`);
    if (sections.has(name)) throw mistake(block.line, `The section “${name}” is there twice`);
    sections.set(name, (section = { line: block.line, blocks: [] }));
  }
  if (idea.blocks.length === 0) throw mistake(idea.line, 'Explain the idea below the title');
  const last = rest.at(-1) ?? first;
  for (const name of HEADINGS) {
    const found = sections.get(name);
    if (found?.blocks.length) continue;
    if (found) throw mistake(found.line, `The section “${name}” is empty`);
    const open = unclosedFence(rest);
    throw open
      ? mistake(open.line, 'This block is not closed by a line of ```')
      : mistake(last.line, `The section \`## ${name}\` is missing`);
  }
  return {
    frontMatter,
    title: headingText(first),
    idea,
    sections: Object.fromEntries(sections) as Outline['sections'],
  };
}

const unclosedFence = (blocks: readonly Block[]): Block | undefined =>
  blocks.find(({ type, token, lines }) => type === 'fence' && lines.at(-1)?.trim() !== token.markup);
