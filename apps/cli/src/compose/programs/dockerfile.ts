import { tryParseJson } from '#libs/core';

interface Stage {
  entrypoint?: string[];
  command?: string[];
  /** An ENTRYPOINT that is not a JSON array takes no arguments. */
  ignoresCommand?: boolean;
  shell: string[];
}

/** Each instruction on one line, without comments and without the text of here-documents. */
function instructionsOf(text: string): string[] {
  const escape = /^(?:#\s*\w+\s*=.*\r?\n)*?#\s*escape\s*=\s*`/i.test(text) ? '`' : '\\';
  const instructions: string[] = [];
  let open = '';
  let markers: string[] = [];
  for (const line of text.split(/\r\n|\n/)) {
    if (markers.length > 0) {
      if (line.trim() === markers[0]) markers.shift();
    } else if (/^\s*(#|$)/.test(line)) continue;
    else if (line.trimEnd().endsWith(escape)) open += line.trimEnd().slice(0, -1);
    else {
      const instruction = (open + line).trim();
      instructions.push(instruction);
      open = '';
      const found = /^(RUN|COPY|ADD)\s/i.test(instruction) ? instruction.matchAll(/\s<<-?["']?([a-z_]\w*)/gi) : [];
      markers = [...found].map(([, marker = '']) => marker);
    }
  }
  return open === '' ? instructions : [...instructions, open.trim()];
}

function asList(text: string): string[] | undefined {
  const list = tryParseJson(text);
  return Array.isArray(list) && list.every((item): item is string => typeof item === 'string') ? list : undefined;
}

/** What the last stage's image runs, as far as the file itself says: its base image may have an ENTRYPOINT or CMD too. */
export function commandOfDockerfile(text: string): string[] {
  const named = new Map<string, Stage>();
  let stage: Stage = { shell: [] };
  let hasOwnCommand = false;
  for (const instruction of instructionsOf(text)) {
    const [, word = '', rest = ''] = /^(\S+)\s*(.*)$/s.exec(instruction) ?? [];
    const list = (): string[] => asList(rest) ?? [...stage.shell, rest];
    switch (word.toUpperCase()) {
      case 'FROM': {
        const words = rest.toLowerCase().split(/\s+/);
        const [base = '', , name] = words.filter((each) => !each.startsWith('--'));
        stage = { shell: ['/bin/sh', '-c'], ...named.get(base) };
        hasOwnCommand = false;
        if (name !== undefined) named.set(name, stage);
        break;
      }
      case 'SHELL':
        stage.shell = asList(rest) ?? stage.shell;
        break;
      case 'CMD':
        stage.command = list();
        hasOwnCommand = true;
        break;
      case 'ENTRYPOINT':
        stage.entrypoint = list();
        stage.ignoresCommand = asList(rest) === undefined;
        if (!hasOwnCommand) stage.command = undefined;
    }
  }
  return [...(stage.entrypoint ?? []), ...(stage.ignoresCommand ? [] : (stage.command ?? []))];
}
