import { AntPattern } from '#libs/core';
import { regexOf } from '../routing/user-regex.js';

/** What a route's patterns have captured, decoded. */
export type Variables = Record<string, string>;

type Element = (segment: string, variables: Variables) => boolean;

/** `{name}` or `{name:regex}`, whose regex may count with braces of its own. */
const CAPTURE = /\{([A-Za-z_][\w-]*)(?::((?:[^{}\\]|\\.|\{[^{}]*\})+))?\}/g;
const ANY_RUN = /^(?:\*\*|\{\*([A-Za-z_][\w-]*)\})$/;

const globAsRegex = (glob: string): string =>
  glob.replace(/[^\w\u0080-\uffff]/g, (sign) => ({ '*': '.*', '?': '.' })[sign] ?? `\\${sign}`);

function elementOf(text: string): Element {
  const captures = [...text.matchAll(CAPTURE)];
  if (/[{}]/.test(text.replace(CAPTURE, ''))) throw new Error(`has "${text}" where {name} or {name:regex} belongs`);
  const [first] = captures;
  if (!first) {
    const glob = new AntPattern(text.replace(/\*+/g, '*'));
    return /[*?]/.test(text) ? (segment) => glob.covers([segment]) : (segment) => segment === text;
  }
  if (first[0] === text && first[2] === undefined) {
    const name = first[1] as string;
    return (segment, variables) => (variables[name] = segment) !== '';
  }
  let [source, done] = ['', 0];
  for (const [at, { 0: whole, 2: regex = '.*', index }] of captures.entries()) {
    source += `${globAsRegex(text.slice(done, index))}(?<v${at}>${regex})`;
    done = index + whole.length;
  }
  const regex = regexOf(source + globAsRegex(text.slice(done)));
  return (segment, variables) => {
    const groups = regex.groupsOfWhole(segment);
    if (groups) for (const [at, [, name = '']] of captures.entries()) variables[name] = groups(`v${at}`);
    return groups !== undefined;
  };
}

/** The pattern of a Path or a Host predicate. Unlike an `AntPattern`, it captures variables, and holds them to a regex. */
export class SegmentPattern {
  readonly variables: readonly string[];
  /** The elements before `**`, and those after it. */
  private readonly head: readonly Element[];
  private readonly tail: readonly Element[] | undefined;
  private readonly restName: string | undefined;

  constructor(
    readonly text: string,
    separator: '/' | '.',
  ) {
    // A regex in a host's variable may hold dots.
    const pieces: string[] = text.match(separator === '/' ? /[^/]+/g : /(?:\{(?:[^{}]|\{[^{}]*\})*\}|[^.])+/g) ?? [];
    const runAt = pieces.findIndex((piece) => ANY_RUN.test(piece));
    if (runAt !== pieces.findLastIndex((piece) => ANY_RUN.test(piece))) throw new Error('may have ** only once');
    this.head = pieces.slice(0, runAt < 0 ? undefined : runAt).map(elementOf);
    this.tail = runAt < 0 ? undefined : pieces.slice(runAt + 1).map(elementOf);
    this.restName = ANY_RUN.exec(pieces[runAt] ?? '')?.[1];
    this.variables = [...text.matchAll(CAPTURE)].map(([, name = '']) => name).concat(this.restName ?? []);
  }

  /** Adds what it captures to `variables`, which it may do even if it does not match. */
  matches(segments: readonly string[], variables: Variables): boolean {
    const { head, tail } = this;
    const tailAt = segments.length - (tail?.length ?? 0);
    if (tail ? tailAt < head.length : tailAt !== head.length) return false;
    if (!head.every((element, at) => element(segments[at] as string, variables))) return false;
    if (this.restName) variables[this.restName] = ['', ...segments.slice(head.length, tailAt)].join('/');
    return tail?.every((element, at) => element(segments[tailAt + at] as string, variables)) ?? true;
  }

  /** With Spring's rules for a slash at the end, which `**` takes in, and a last `*` takes for an empty segment. */
  matchesPath(
    segments: readonly string[],
    endsWithSlash: boolean,
    mayAddSlash: boolean,
    variables: Variables,
  ): boolean {
    const { text } = this;
    if (this.tail?.length === 0)
      return this.matches(this.restName && endsWithSlash ? [...segments, ''] : segments, variables);
    if (text.endsWith('/')) return (endsWithSlash || segments.length === 0) && this.matches(segments, variables);
    if (!endsWithSlash) return this.matches(segments, variables);
    return (
      (mayAddSlash && this.matches(segments, variables)) ||
      (text.endsWith('/*') && this.matches([...segments, ''], variables))
    );
  }
}
