import { type MarkdownElement, type MarkdownNode, markdownTree } from '#libs/console-api/markdown';
import { columns, wrap } from '#libs/core';

const INLINE = ['a', 'br', 'code', 'em', 's', 'strong'];

const isBlock = (node: MarkdownNode): node is MarkdownElement => typeof node !== 'string' && !INLINE.includes(node.tag);
const elementsIn = ({ children }: MarkdownElement): MarkdownElement[] => children.filter(isBlock);

function inlineText(node: MarkdownNode): string {
  if (typeof node === 'string') return node;
  const text = node.children.map(inlineText).join('');
  // A command stays on one line, so that it can be pasted.
  if (node.tag === 'code') return `\`${text.includes('tarmac') ? text.replaceAll(' ', '\0') : text}\``;
  if (node.tag === 'br') return '\n';
  return node.href && node.href !== text ? `${text} (${node.href})` : text;
}

const led = (lead: string, lines: readonly string[]): string[] =>
  lines.map((line, index) => (index === 0 ? lead : ' '.repeat(lead.length)) + line);

/** The last column is wrapped. */
function tableLines(rows: readonly string[][], width: number): string[] {
  const leads = columns(rows.map((row) => [...row.slice(0, -1), '|'])).map((line) => line.slice(0, -1));
  return leads.flatMap((lead, index) => {
    const lines = wrap(rows[index]?.at(-1) ?? '', Math.max(20, width - lead.length));
    return lines.length > 0 ? led(lead, lines) : lead;
  });
}

function blockLines(block: MarkdownElement, width: number): string[] {
  const inner = (lead: string, { children }: MarkdownElement): string[] =>
    led(lead, linesOf(children, Math.max(20, width - lead.length)));
  switch (block.tag) {
    case 'pre':
      return led('  ', inlineText(block).split('\n'));
    case 'hr':
      return ['---'];
    case 'blockquote':
      return inner('  ', block);
    case 'ul':
    case 'ol':
      return elementsIn(block).flatMap((item, index) => inner(block.tag === 'ul' ? '- ' : `${index + 1}. `, item));
    case 'table':
      return tableLines(
        elementsIn(block)
          .flatMap(elementsIn)
          .map((row) => row.children.map(inlineText)),
        width,
      );
    default:
      return linesOf(block.children, width);
  }
}

function linesOf(nodes: readonly MarkdownNode[], width: number): string[] {
  const text = nodes.map((node) => (isBlock(node) ? '' : inlineText(node))).join('');
  const blocks = nodes
    .filter(isBlock)
    .flatMap((block, index) => [...(index > 0 ? [''] : []), ...blockLines(block, width)]);
  return [...wrap(text, width), ...blocks];
}

/** Markdown as plain lines of about `width` characters. `lead` begins the first, and the others are indented as far. */
export const markdownText = (text: string, width: number, lead: string): string =>
  led(lead, linesOf(markdownTree(text), width - lead.length))
    .map((line) => line.replaceAll('\0', ' ').trimEnd())
    .join('\n');
