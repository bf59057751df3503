import { isIndex, joinKey, parseKey, relaxed, type Segment } from '../keys.js';
import { ENVIRONMENT, type Property, type PropertySource } from '../property-source.js';

export interface Entry {
  readonly key: string;
  readonly property: Property;
  readonly source: PropertySource;
  /** The source's place in the order of precedence; 0 is the highest. */
  readonly rank: number;
  /** The part of the key that lies below the tree that holds this entry. */
  readonly rest: readonly Segment[];
  /** In a variable's name, `_` may stand for a dot or for a dash. */
  readonly isVariable: boolean;
}

/** How many of an entry's segments make up a map key. */
export type KeyLength = (rest: readonly Segment[]) => number;

interface Group {
  name: string;
  /** The entry that decides the group's place among the others: its first one in the lowest source. */
  anchor: Entry;
  anchorAt: number;
  readonly entries: Entry[];
}

const below = (entry: Entry, length: number): Entry => ({ ...entry, rest: entry.rest.slice(length) });

const relaxedPath = (segments: readonly Segment[]): string => segments.map(({ text }) => relaxed(text)).join('.');

function variableSegments(name: string): Segment[] {
  const words = name.toLowerCase().split('_');
  return words.filter((text) => text !== '').map((text) => ({ text, bracketed: isIndex(text) }));
}

/** The keys of all sources below one name, highest source first. */
export class KeyTree {
  private children: Map<string, KeyTree> | undefined;

  private constructor(readonly entries: readonly Entry[]) {}

  static of(sources: readonly PropertySource[]): KeyTree {
    return new KeyTree(
      sources.flatMap((source, rank) =>
        Array.from(source.properties, ([key, property]) => {
          const isVariable = source.name === ENVIRONMENT && !key.includes('.');
          return { key, property, source, rank, isVariable, rest: isVariable ? variableSegments(key) : parseKey(key) };
        }),
      ),
    );
  }

  /** The winning value of this very name. */
  get own(): Entry | undefined {
    return this.entries.find(({ rest }) => rest.length === 0);
  }

  at(key: string): KeyTree {
    return parseKey(key).reduce<KeyTree>((tree, { text }) => tree.child(text), this);
  }

  /** Several trees as one. All of an earlier tree outranks all of a later one. */
  static layered(trees: readonly KeyTree[]): KeyTree {
    let offset = 0;
    const layers = trees.map(({ entries }) => {
      const layer = entries.map((entry) => ({ ...entry, rank: entry.rank + offset }));
      offset = (layer.at(-1)?.rank ?? offset) + 1;
      return layer;
    });
    return new KeyTree(layers.flat());
  }

  child(name: string): KeyTree {
    this.children ??= this.indexChildren();
    return this.children.get(relaxed(name)) ?? new KeyTree([]);
  }

  where(keep: (entry: Entry) => boolean): KeyTree {
    return new KeyTree(this.entries.filter(keep));
  }

  /**
   * The entries grouped under the keys of a map, as spelled. Spellings of one name merge, unless one source uses both.
   * Overriding part of an entry does not move it, since order matters to routes.
   */
  groups(keyLength: KeyLength): [name: string, tree: KeyTree][] {
    const byPath = new Map<string, Group[]>();
    const variables: Entry[] = [];
    const add = (entry: Entry, at: number): void => {
      const head = entry.rest.slice(0, keyLength(entry.rest));
      const name = joinKey(head);
      const kin = byPath.get(relaxedPath(head)) ?? [];
      let group = kin.find((known) => known.name === name) ?? kin.find(({ anchor }) => anchor.rank !== entry.rank);
      if (!group) byPath.set(relaxedPath(head), [...kin, (group = { name, anchor: entry, anchorAt: at, entries: [] })]);
      if (entry.rank > group.anchor.rank) Object.assign(group, { name, anchor: entry, anchorAt: at });
      group.entries.push(below(entry, head.length));
    };
    this.entries.forEach((entry, at) => {
      if (entry.rest.length > 0 && entry.isVariable) variables.push(entry);
      else if (entry.rest.length > 0) add(entry, at);
    });

    // A variable cannot show where a map key ends, so it first looks for a key that another source has spelled out.
    const spelled = new Map([...byPath].map(([path, [group]]) => [path.replaceAll('.', ''), group]));
    for (const entry of variables) {
      const groupAt = (length: number): Group | undefined =>
        spelled.get(relaxedPath(entry.rest.slice(0, length)).replaceAll('.', ''));
      let length = entry.rest.length;
      while (length >= keyLength(entry.rest) && !groupAt(length)) length--;
      if (length >= keyLength(entry.rest)) groupAt(length)?.entries.push(below(entry, length));
      else add(entry, this.entries.indexOf(entry));
    }

    const groups = [...byPath.values()].flat().sort((a, b) => a.anchorAt - b.anchorAt);
    return groups.map(({ name, entries }) => [name, new KeyTree(entries.sort((a, b) => a.rank - b.rank))]);
  }

  private indexChildren(): Map<string, KeyTree> {
    const lists = new Map<string, Entry[]>();
    for (const entry of this.entries) {
      let name = '';
      for (const [at, { text }] of entry.rest.slice(0, entry.isVariable ? undefined : 1).entries()) {
        name += relaxed(text);
        const list = lists.get(name) ?? [];
        lists.set(name, list);
        list.push(below(entry, at + 1));
      }
    }
    return new Map(Array.from(lists, ([name, entries]) => [name, new KeyTree(entries)]));
  }
}
