import { lineAt } from '../property-source.js';

interface Advice {
  readonly line: number;
  readonly problem: string;
}

/** Text pasted from a web page can look right, and yet be read as something else or refused in puzzling words. */
const PASTING_MISTAKES = [
  [/^ *\u00a0[ \u00a0]*[\w.-]+:(?: |$)/m, 'it is indented with a no-break space'],
  [/^ *(?:- +)?[\w.-]+:\u00a0/m, 'a no-break space follows the colon, where a plain one belongs'],
  [/^```/m, 'it holds a Markdown code fence'],
] as const;

/** What people write, and YAML then refuses in words that point elsewhere. */
const MISTAKES = [
  [
    /(?:^\s*-|:) +(@[\w.-]+@)/,
    "$1 is a placeholder of Maven's, which no build fills in here. Write the value itself, or put it in quotes",
  ],
  [
    /(?:^|[\s,{[])(\/\/|\/\*)/,
    '$1 starts a comment in JavaScript, but neither in JSON nor in YAML. Delete the comment',
  ],
  [/(?:^\s*-|:) +(\{\w+\})[^\s,\]}]/, 'YAML reads $1 as a map. Put a value that starts with { in quotes'],
  [/(?:^\s*-|:) +(\*(?![\w-])|[%@`])/, 'YAML gives $1 a meaning of its own. Put a value that starts with it in quotes'],
] as const;

export function pastingMistake(text: string): Advice | undefined {
  for (const [pattern, problem] of PASTING_MISTAKES) {
    const at = text.search(pattern);
    if (at >= 0) return { line: lineAt(text, at), problem };
  }
  return undefined;
}

/** Says better than the parser what is wrong at or just above its complaint, if it is a well-known mistake. */
export function yamlAdvice(text: string, line: number): Advice | undefined {
  const lines = text.split('\n');
  // A comment is noticed only at the first thing that follows it.
  const above = lines.slice(0, line - 1).findLastIndex((each) => each.trim() !== '');
  for (const at of [line - 1, above]) {
    const bare = (lines[at] ?? '').slice(0, 2000).replace(/"[^"]*"|'[^']*'|(?:^| )#.*/g, '');
    for (const [pattern, problem] of MISTAKES) {
      const found = pattern.exec(bare)?.[1];
      if (found) return { line: at + 1, problem: problem.replace('$1', found) };
    }
  }
  return undefined;
}
