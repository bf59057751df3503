import { z } from 'zod';
import { checkedPath } from '#libs/proxy';
import { userRegex } from './user-regex.js';

export const rewriteRule = z
  .object({
    from: z
      .string()
      .startsWith('/', 'must start with /')
      .optional()
      .describe('The exact path to replace, after stripping'),
    regex: userRegex.optional().describe('Or an expression, whose first match in the stripped path is replaced'),
    to: z
      .string()
      .regex(/^[!-"$->@-~]*$/, 'must be a path with no "?" or "#", and with spaces and accents percent-encoded')
      .describe('The replacement. `$1` and `{name}` stand for groups of `regex`'),
  })
  .superRefine(({ from, regex, to }, context) => {
    const missing = regex?.missingGroup(to);
    if (missing) context.addIssue({ code: 'custom', path: ['to'], message: `the regex has no group ${missing}` });
    if ((from === undefined) === (regex === undefined)) {
      context.addIssue({ code: 'custom', path: ['to'], message: 'its rule must have either "from" or "regex"' });
    }
  });

export type RewriteRule = z.infer<typeof rewriteRule>;

/** `%61` is `a`. Other escapes stay, so that a group can be put back into a path as it is. */
function withPlainLetters(path: string): string {
  return path.replace(/%[0-7][0-9a-f]/gi, (escape) => {
    const character = String.fromCharCode(parseInt(escape.slice(1), 16));
    return /[\w.~-]/.test(character) ? character : escape;
  });
}

/** Applies the first rule that matches. */
export function rewrite(path: string, rules: readonly RewriteRule[]): string {
  const plain = withPlainLetters(path) || '/';
  for (const { from, regex, to } of rules) {
    const result = plain === from ? to : regex?.replaceFirst(plain, to);
    if (result !== undefined) return checkedPath(result);
  }
  return path;
}
