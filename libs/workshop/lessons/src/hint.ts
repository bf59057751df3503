/** Why a check did not pass, in words that lead to the next try. */
export class Hint extends Error {}

export function need(condition: unknown, hint: string): asserts condition {
  if (!condition) throw new Hint(hint);
}

/** A verdict is Markdown, and a refusal that quotes a student's file must not be read as such. Its own `code` stays. */
export const asText = (refusal: string): string =>
  refusal.replace(/`[^`\n]*`|[\\*_~[<&]/g, (found) => (found.length > 1 ? found : `\\${found}`));
