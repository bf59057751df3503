import { SettingsError } from './property-source.js';

const MAX_DEPTH = 64;
const MAX_EXPANSIONS = 10_000;
const MAX_GROWTH = 1024 * 1024;
const MAX_OPEN_BRACES = 10_000;
const TOO_MANY = `it expands more than ${MAX_EXPANSIONS} placeholders`;

function refuse(problem: string): never {
  throw new SettingsError('INVALID_SETTING', problem);
}

interface Placeholder {
  readonly start: number;
  readonly end: number;
  readonly name: string;
  readonly fallback: string | undefined;
}

/** The outermost placeholders of `text`, in order. One that is never closed is plain text. */
function findPlaceholders(text: string): Placeholder[] {
  const found: Placeholder[] = [];
  const open: { at: number; colonAt?: number }[] = [];
  for (let at = 0; at < text.length; at++) {
    if (found.length > MAX_EXPANSIONS) refuse(TOO_MANY);
    if (open.length > MAX_OPEN_BRACES) refuse(`it leaves more than ${MAX_OPEN_BRACES} braces open`);
    const innermost = open.at(-1);
    if (text[at] === '{') open.push({ at });
    else if (text[at] === ':' && innermost) innermost.colonAt ??= at;
    else if (text[at] === '}' && innermost) {
      open.pop();
      const start = innermost.at - 1;
      if (text[start] !== '$') continue;
      while ((found.at(-1)?.start ?? -1) > start) found.pop();
      const { colonAt } = innermost;
      const fallback = colonAt === undefined ? undefined : text.slice(colonAt + 1, at);
      found.push({ start, end: at + 1, name: text.slice(start + 2, colonAt ?? at), fallback });
    }
  }
  return found;
}

/** Fills in `${key}` and `${key:default}`. An unknown key stays as written, and `\${` is a literal `${`. */
export function resolvePlaceholders(template: string, lookUp: (key: string) => string | undefined): string {
  let expansions = 0;

  const resolve = (text: string, trail: readonly string[], depth: number): string => {
    if (!text.includes('${')) return text;
    if (depth > MAX_DEPTH) refuse(`its placeholders nest more than ${MAX_DEPTH} deep`);
    let result = '';
    let done = 0;
    for (const { start, end, name, fallback } of findPlaceholders(text)) {
      const written = text.slice(start, end);
      if (text[start - 1] === '\\') result += text.slice(done, start - 1) + written;
      else result += text.slice(done, start) + (expand(name, fallback, trail, depth + 1) ?? written);
      done = end;
      if (result.length > template.length + MAX_GROWTH) refuse('its placeholders expand to more than 1 MB');
    }
    return result + text.slice(done);
  };

  const expand = (
    name: string,
    fallback: string | undefined,
    trail: readonly string[],
    depth: number,
  ): string | undefined => {
    if (++expansions > MAX_EXPANSIONS) refuse(TOO_MANY);
    const key = resolve(name, trail, depth);
    if (trail.includes(key)) refuse(`its placeholders form a circle: ${[...trail, key].join(' -> ')}`);
    const value = lookUp(key);
    if (value !== undefined) return resolve(value, [...trail, key], depth);
    return fallback === undefined ? undefined : resolve(fallback, trail, depth);
  };

  return resolve(template, [], 0);
}
