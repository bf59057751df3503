import { type ComponentChildren, createContext, h, type VNode } from 'preact';
import { useContext, useMemo } from 'preact/hooks';
import { type Term, termsIn, withTypedCommands } from '#libs/console-api';
import { type MarkdownNode, markdownTree } from '#libs/console-api/markdown';
import { usePage } from '../state.js';
import { TermLink } from './term-link.js';
import * as css from './prose.module.css';

/** For each term, the one text in which it is marked. Without it, every text marks the terms that it has. */
export const FirstUses = createContext<ReadonlyMap<Term, string> | undefined>(undefined);
export const NO_USES: ReadonlyMap<Term, string> = new Map();

/** `texts` are in the order in which they are read. */
export function firstUsesIn(texts: readonly string[]): ReadonlyMap<Term, string> {
  const uses = texts.flatMap((text) => termsIn(text.replace(/`[^`]*`/g, '')).map(({ term }) => [term, text] as const));
  return new Map(uses.toReversed());
}

function Code({ text }: { text: string }): VNode {
  return <code class={css.code}>{withTypedCommands(`\`${text}\``, usePage().commandLine.value).slice(1, -1)}</code>;
}

/** `take` says whether a term is to be marked at this place. */
function withTerms(text: string, take: (term: Term) => boolean): ComponentChildren {
  let end = 0;
  const pieces = termsIn(text)
    .filter(({ term }) => take(term))
    .map(({ term, index, written }) => {
      const before = text.slice(end, index);
      end = index + written.length;
      const meaning = <FirstUses.Provider value={NO_USES}>{prose(term.meaning)}</FirstUses.Provider>;
      return [
        before,
        <TermLink term={term} meaning={meaning}>
          {written}
        </TermLink>,
      ];
    });
  return [...pieces, text.slice(end)];
}

function draw(node: MarkdownNode, take: (term: Term) => boolean): ComponentChildren {
  if (typeof node === 'string') return withTerms(node, take);
  const { tag, href, children } = node;
  if (tag === 'code') return <Code text={children.filter((child) => typeof child === 'string').join('')} />;
  // Stars mark a name on the screen, and emphasis the place where a term is explained.
  const within = ['a', 'pre', 'strong'].includes(tag)
    ? () => false
    : tag === 'em'
      ? (term: Term) => take(term) || true
      : take;
  const link = href && { href, ...(!href.startsWith('#') && { target: '_blank', rel: 'noreferrer' }) };
  return h(/^h\d$/.test(tag) ? 'h4' : tag, { ...link }, ...children.map((child) => draw(child, within)));
}

function Markdown({ text, isInline }: { text: string; isInline: boolean }): ComponentChildren {
  const firstUses = useContext(FirstUses);
  // The page is drawn again with every snapshot.
  return useMemo(() => {
    const marked = new Set<Term>();
    const take = (term: Term): boolean =>
      !marked.has(term) && (!firstUses || firstUses.get(term) === text) && marked.add(term).has(term);
    const blocks = markdownTree(text);
    const [first] = blocks;
    const isOneParagraph = blocks.length === 1 && typeof first === 'object' && first.tag === 'p';
    const drawn = (isInline && isOneParagraph ? first.children : blocks).map((node) => draw(node, take));
    return isInline && isOneParagraph ? drawn : <div class={css.blocks}>{drawn}</div>;
  }, [text, isInline, firstUses]);
}

/** A lesson's Markdown, within a line if it is one paragraph. */
export const prose = (text: string): VNode => <Markdown text={text} isInline />;

/** A lesson's Markdown, as paragraphs, lists and tables. */
export const Blocks = ({ text }: { text: string }): VNode => <Markdown text={text} isInline={false} />;
