import { textOf } from '../property-source.js';
import type { Snapshot } from '../snapshot.js';
import { describeEntry } from './explain.js';
import type { Entry } from './key-tree.js';

/** The name of a variable or a key. A plain word may be a group of a regular expression, as in a route's `${version}`. */
const SPRINGS = /\$\{(?:[A-Z][A-Z\d_]*|[\w-]+(?:\.[\w-]+)+)\}/;
const MAVENS = /^@[\w.-]+@$/;

function problemOf(entry: Entry, view: Snapshot): string | undefined {
  const written = textOf(entry.property);
  if (MAVENS.test(written)) return "no build fills in Maven's placeholders here";
  if (!written.includes('${') || written.includes('\\${')) return undefined;
  try {
    const placeholder = SPRINGS.exec(view.peek(entry.key) ?? '')?.[0];
    return placeholder && `nothing sets ${placeholder}`;
  } catch {
    // A circle of placeholders is refused when the key is read.
    return undefined;
  }
}

/** As in Spring, a placeholder that nothing fills in stays as written. That is seldom meant, so each gets a warning. */
export function unfilledValues(view: Snapshot, isHonoured: (entry: Entry) => boolean): string[] {
  return view.entriesAt('').flatMap((entry) => {
    const problem = problemOf(entry, view);
    if (!problem || !isHonoured(entry)) return [];
    return `${describeEntry(entry, textOf(entry.property))}, but ${problem}, so it is used as written`;
  });
}
