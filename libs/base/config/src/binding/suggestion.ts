import { distance } from 'fastest-levenshtein';
import { kebabCase, relaxed } from '../keys.js';
import type { KeySet, Steps } from './key-shapes.js';

const MOST_STEPS = 16;

const capitalised = (word: string): string => word.charAt(0).toUpperCase() + word.slice(1);
const sorted = (word: string): string => [...word].sort().join('');

/** One slip of the fingers, or two in a long word. Two letters that have changed places are one slip. */
function isSlip(typed: string, word: string): boolean {
  if (Math.abs(typed.length - word.length) > 2 || word.length < 3) return false;
  const edits = distance(typed, word);
  return edits === 1 || (edits === 2 && (word.length >= 9 || sorted(typed) === sorted(word)));
}

function* corrections(steps: Steps, words: ReadonlyMap<string, string>): Generator<Steps> {
  for (const [at, step] of steps.entries()) {
    // A dot where a dash belongs.
    const joined = at + 1 < steps.length && words.get(relaxed(step + steps[at + 1]));
    if (joined) yield steps.toSpliced(at, 2, joined);
    for (const [word, spelled] of words) {
      // Ribbon's keys start with a capital.
      if (isSlip(relaxed(step), word)) yield steps.with(at, /^[A-Z][a-z]/.test(step) ? capitalised(spelled) : spelled);
    }
  }
  // A block that was indented under `spring:` by mistake.
  if (
    steps[0] === 'spring' &&
    ['server', 'eureka', 'zuul', 'hystrix', 'management', 'logging'].includes(steps[1] ?? '')
  ) {
    yield steps.slice(1);
  }
}

/** Finds for an unknown key the known one that was likely meant. A wrong guess is worse than none, so it makes few. */
export function suggester(known: KeySet): (steps: Steps) => string | undefined {
  const names = known.shapes.flatMap(({ steps }) => steps).filter((step) => !step.includes('*'));
  const inCamelCase = new Map(names.map((name) => [relaxed(name), name]));
  const inKebabCase = new Map(names.map((name) => [relaxed(name), kebabCase(name)]));
  return (steps) => {
    if (steps.length > MOST_STEPS) return undefined;
    for (const guess of corrections(steps, /[A-Z]/.test(steps.join()) ? inCamelCase : inKebabCase)) {
      if (known.find(guess)) return guess.join('.');
    }
    return undefined;
  };
}
