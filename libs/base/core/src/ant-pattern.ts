/**
 * Matches `items` against `pattern`, where one kind of element stands for any run of items. It only ever backtracks
 * to the latest such element, so no pattern costs more than its length times the input's.
 */
function matchesWithRuns(
  pattern: ArrayLike<string>,
  items: ArrayLike<string>,
  anyRun: string,
  matchesOne: (element: string, item: string) => boolean,
): boolean {
  let at = 0;
  let runAt = -1;
  let runEnd = 0;
  for (let index = 0; index < items.length;) {
    const element = pattern[at];
    if (element === anyRun) {
      runAt = at++;
      runEnd = index;
    } else if (element !== undefined && matchesOne(element, items[index] ?? '')) {
      at++;
      index++;
    } else if (runAt >= 0) {
      at = runAt + 1;
      index = ++runEnd;
    } else return false;
  }
  while (pattern[at] === anyRun) at++;
  return at === pattern.length;
}

const matchesCharacter = (element: string, character: string): boolean => element === '?' || element === character;

function matchesSegment(glob: string, segment: string): boolean {
  if (glob === '*' || glob === segment) return true;
  if (glob.includes('?')) return matchesWithRuns([...glob], [...segment], '*', matchesCharacter);
  return glob.includes('*') && matchesWithRuns(glob, segment, '*', matchesCharacter);
}

/** Spring's path patterns: `?` is one character, `*` and `{name}` any run in a segment, `**` any number of segments. */
export class AntPattern {
  /** The pattern's segments, with each `{name}` written as `*`. */
  readonly segments: readonly string[];
  private readonly spansSegments: boolean;

  constructor(
    readonly text: string,
    private readonly separator: string = '/',
  ) {
    this.segments = this.split(text).map((segment) => segment.replace(/(?:\{[^{}]*\})+/g, '*'));
    this.spansSegments = this.segments.includes('**');
  }

  matches(path: string): boolean {
    const { text, separator } = this;
    if (path.startsWith(separator) !== text.startsWith(separator)) return false;
    return this.matchesSegments(this.split(path), path.endsWith(separator));
  }

  /** For a path that is split already. Without `**`, pattern and path must agree on a separator at the end. */
  matchesSegments(segments: readonly string[], endsWithSeparator: boolean): boolean {
    if (this.spansSegments) return this.covers(segments);
    const lastIsEmpty = endsWithSeparator && this.segments.length === segments.length + 1;
    if (lastIsEmpty) return this.segments.at(-1) === '*' && this.covers([...segments, '']);
    return endsWithSeparator === this.text.endsWith(this.separator) && this.covers(segments);
  }

  /** Compares the segments alone, whatever stands at either end. */
  covers(segments: readonly string[]): boolean {
    return matchesWithRuns(this.segments, segments, '**', matchesSegment);
  }

  private split(text: string): string[] {
    return text.split(this.separator).filter((segment) => segment !== '');
  }
}
