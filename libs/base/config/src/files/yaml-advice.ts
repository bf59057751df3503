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

/** Says better than the parser what is wrong at or just above its complaint, if it is a well-known mistake. */
export function yamlAdvice(text: string, line: number): { line: number; problem: string } | undefined {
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
