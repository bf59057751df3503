import { parseKey, type Property } from '#libs/config';

/** A number is a step that was written in brackets. */
type Branch = Map<string | number, Tree>;
export type Tree = Branch | Property;

/** The items of a branch whose steps are `[0]`, `[1]` and so on. One with `[404]` in it is a map. */
export function itemsOf(branch: Branch): Tree[] | undefined {
  const items = Array.from({ length: branch.size }, (_, index) => branch.get(index));
  return items.length > 0 && items.every((item) => item !== undefined) ? items : undefined;
}

/**
 * Rebuilds the nesting of flat keys. Where a key has both a value and keys below it (`a` and `a.b`), the longer key
 * keeps its dots, so that nothing is lost.
 */
export function nestKeys(values: ReadonlyMap<string, Property>): Branch {
  const root: Branch = new Map();
  for (const [key, property] of values) {
    const segments = parseKey(key);
    let branch = root;
    let walked = '';
    let step = '';
    for (const [at, { text, bracketed }] of segments.entries()) {
      const written = bracketed ? `[${text}]` : at > 0 ? `.${text}` : text;
      walked += written;
      step += written;
      const name = /^\[\d{1,9}\]$/.test(step) ? Number(text) : step.replace(/^\./, '');
      const next = branch.get(name) ?? new Map<string | number, Tree>();
      if (at === segments.length - 1) branch.set(name, property);
      else if (next instanceof Map && !values.has(walked)) {
        branch.set(name, next);
        [branch, step] = [next, ''];
      }
    }
  }
  return root;
}
