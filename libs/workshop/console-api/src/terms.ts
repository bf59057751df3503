import { GLOSSARY, type Term } from './glossary.js';

/** A place where a text uses a term of the glossary. */
export interface TermUse {
  readonly term: Term;
  readonly index: number;
  /** As the text spells it. */
  readonly written: string;
}

const spellingsOf = ({ name, also = [] }: Term): string[] => [name, ...also].map((each) => each.toLowerCase());

/** By any of its spellings, in any case, singular or plural. */
export function findTerm(word: string): Term | undefined {
  const wanted = word.trim().toLowerCase().replace(/\s+/g, ' ');
  return GLOSSARY.find((term) => spellingsOf(term).some((each) => wanted === each || wanted === `${each}s`));
}

let anyTerm: RegExp | undefined;

/** The longest term wins, so a retry budget is no use of "retry". Nor is a name such as cost-service one of "service". */
export function termsIn(text: string): TermUse[] {
  anyTerm ??= new RegExp(
    `(?<![a-z\\d-])(?:${GLOSSARY.flatMap(spellingsOf)
      .sort((a, b) => b.length - a.length)
      .map((each) => each.replaceAll('+', '\\+').replaceAll(' ', '\\s+'))
      .join('|')})s?(?![a-z\\d-])`,
    'gi',
  );
  return [...text.matchAll(anyTerm)].flatMap(({ 0: written, index }) => {
    const term = findTerm(written);
    return term ? { term, index, written } : [];
  });
}
