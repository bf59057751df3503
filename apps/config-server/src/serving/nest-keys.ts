import { parseKey, type Property } from '#libs/config';

/** Number keys make a list, and text keys a map. */
export type Branch = Map<string | number, Tree>;
export type Tree = Branch | Property;

export const isList = (branch: Branch): boolean =>
  branch.size > 0 && [...branch.keys()].every((key) => typeof key === 'number');

/**
 * Rebuilds the nesting of flat keys. Where a key has both a value and keys below it (`a` and `a.b`), the longer key
 * keeps its dots, so nothing is lost. A bracketed number is an index only if it continues a list: `[404]` is a name.
 */
export function nestKeys(values: ReadonlyMap<string, Property>): Branch {
  const root: Branch = new Map();
  for (const [key, property] of values) {
    const segments = parseKey(key);
    let branch = root;
    let walked = '';
    let held = '';
    for (const [at, { text, bracketed }] of segments.entries()) {
      const written = bracketed ? `[${text}]` : at > 0 ? `.${text}` : text;
      walked += written;
      const isIndex = bracketed && branch !== root && held === '' && /^\d+$/.test(text) && Number(text) <= branch.size;
      const name = isIndex ? Number(text) : (held + written).replace(/^\./, '').replace(/^\[(\d+)\]$/, '$1');
      const next = branch.get(name);
      if (at === segments.length - 1) branch.set(name, property);
      else if (values.has(walked) || (next && !(next instanceof Map))) held += written;
      else {
        const child: Branch = next ?? new Map<string | number, Tree>();
        branch.set(name, child);
        [branch, held] = [child, ''];
      }
    }
  }
  return root;
}
