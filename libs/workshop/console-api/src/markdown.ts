// The one reading of a lesson's Markdown, for the page and the terminal. It is not in the index, so that only they load it.
import MarkdownIt, { type Token } from 'markdown-it';

/** Raw HTML stays text, and a lesson loads no picture. */
export const markdown = new MarkdownIt({ html: false }).disable('image');

/** A piece of text, or an HTML element: `p`, `em`, `strong`, `s`, `a`, `code`, `pre`, `br`, a heading, a list or a table. */
export type MarkdownNode = string | MarkdownElement;

export interface MarkdownElement {
  readonly tag: string;
  /** Of a link. It is never `javascript:` or the like. */
  readonly href?: string;
  readonly children: MarkdownNode[];
}

function nodesOf(tokens: readonly Token[]): MarkdownNode[] {
  const root: MarkdownNode[] = [];
  const open = [root];
  // The paragraphs of a tight list are hidden.
  for (const token of tokens.filter(({ hidden }) => !hidden)) {
    const { type, tag, nesting, content, children } = token;
    const siblings = open.at(-1) ?? root;
    if (nesting === -1) open.pop();
    else if (nesting === 1) {
      const element = { tag, href: token.attrGet('href')?.toString(), children: [] };
      siblings.push(element);
      open.push(element.children);
    } else if (children) siblings.push(...nodesOf(children));
    else if (type === 'softbreak') siblings.push(' ');
    else if (type === 'fence' || type === 'code_block') siblings.push({ tag: 'pre', children: [content.trimEnd()] });
    else siblings.push(tag ? { tag, children: content ? [content] : [] } : content);
  }
  return root.filter((node) => node !== '');
}

/** The blocks of a text. */
export const markdownTree = (text: string): MarkdownNode[] => nodesOf(markdown.parse(text, {}));
