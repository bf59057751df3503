/** Why a check did not pass, in words that lead to the next try. */
export class Hint extends Error {}

export function need(condition: unknown, hint: string): asserts condition {
  if (!condition) throw new Hint(hint);
}
