/** What a guide tells its reader to do, or to expect. */
export type Step =
  | { kind: 'command'; line: string; shown: string[] }
  | { kind: 'edit'; file: string; hunks: { before: string; after: string }[] }
  | { kind: 'text'; text: string };

function commandsIn(block: string): Step[] {
  return block
    .split(/^\$ /m)
    .slice(1)
    .map((part) => part.trimEnd().split('\n'))
    .map(([line = '', ...shown]) => ({ kind: 'command', line, shown }));
}

function editIn(block: string): Step {
  const [head = '', ...hunks] = block.split(/^@@\n/m);
  const without = (sign: string, hunk: string) =>
    hunk
      .split('\n')
      .filter((line) => line !== '' && !line.startsWith(sign))
      .map((line) => `${line.slice(1)}\n`)
      .join('');
  const file = head.replace('--- ', '').trim();
  return {
    kind: 'edit',
    file,
    hunks: hunks.map((hunk) => ({ before: without('+', hunk), after: without('-', hunk) })),
  };
}

/** Every fenced block is a step, so that the guide can show nothing that goes unchecked. */
export function stepsIn(markdown: string): Step[] {
  return [...markdown.matchAll(/^```(\w*)\n([^]*?)^```$/gm)].flatMap(([, language, block = '']) => {
    if (language === 'console') return commandsIn(block);
    if (language === 'diff') return [editIn(block)];
    if (language === 'text') return [{ kind: 'text', text: block }];
    throw new Error(`A block of ${language} cannot be run:\n${block}`);
  });
}

export const wordsOf = (line: string): string[] =>
  [...line.matchAll(/'([^']*)'|\S+/g)].map(([word, quoted]) => quoted ?? word);

/** Matches output that has these whole lines in this order. `…` is any text within a line. */
export function patternOf(shown: readonly string[]): RegExp {
  const lines = shown.map((line) => line.replace(/[\\^$.*+?()[\]{}|]/g, '\\$&').replaceAll('…', '.*'));
  return new RegExp(lines.map((line) => `^${line}$`).join('[^]*'), 'm');
}
