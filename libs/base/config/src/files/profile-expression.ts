const MAX_TOKENS = 256;

/** Evaluates `dev`, `!cloud` or `(a | b) & !c` against the active profiles. Undefined if it is malformed. */
export function matchesProfiles(expression: string, active: readonly string[]): boolean | undefined {
  const tokens = (expression.match(/[()&|!]|[^()&|!]+/g) ?? []).map((token) => token.trim()).filter(Boolean);
  let at = 0;
  let isMalformed = tokens.length > MAX_TOKENS;

  const operand = (): boolean => {
    const token = isMalformed ? undefined : tokens[at++];
    if (token === '!') return !operand();
    if (token === '(') {
      const value = chain();
      isMalformed ||= tokens[at++] !== ')';
      return value;
    }
    isMalformed ||= token === undefined || '&|)'.includes(token);
    return active.includes(token ?? '');
  };

  /** Like Spring, it has no precedence: `&` and `|` mix only through parentheses. */
  const chain = (): boolean => {
    const values = [operand()];
    const operator = tokens[at];
    while (!isMalformed && (operator === '&' || operator === '|') && tokens[at] === operator) {
      at++;
      values.push(operand());
    }
    return operator === '&' ? values.every(Boolean) : values.some(Boolean);
  };

  const result = chain();
  return isMalformed || at < tokens.length ? undefined : result;
}
