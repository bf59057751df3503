import { z } from 'zod';
import { loginProblem } from '#libs/core';

/** Spring's, or Maven's. Without a dot, a text between two @ may well be the password. */
const UNFILLED = /\$\{[^{}]+\}|^@[\w-]+(?:\.[\w-]+)+@$/;
const HASHED = /^\{(bcrypt|pbkdf2|scrypt|argon2|sha-?\d+|md\d|ldap)[^}]*\}/i;

/** What a caller must know to be let in. The text of a placeholder that nothing has filled in is no secret. */
export const secretText = z.string().superRefine((text, context) => {
  const placeholder = UNFILLED.exec(text)?.[0];
  if (placeholder) context.addIssue({ code: 'custom', message: `nothing sets ${placeholder}, which it holds` });
});

/** A password as Spring Security writes it: by itself, or after `{noop}`. */
export const passwordText = secretText
  .refine((text) => !HASHED.test(text), 'must be the password itself, not a hash')
  .refine((text) => text !== '{noop}', 'must not be empty')
  .overwrite((text) => text.replace(/^\{noop\}/, ''));

/** For `superRefine` on text that holds URLs with commas between them. */
export function checkLogins(urls: string, context: z.RefinementCtx): void {
  const message = urls
    .split(/\s*,\s*(?=\w+:\/\/)/)
    .map(loginProblem)
    .find(Boolean);
  if (message) context.addIssue({ code: 'custom', message, continue: false });
}

export const httpUrl = z
  .string()
  .superRefine(checkLogins)
  .pipe(z.url({ protocol: /^https?$/, error: 'must be a URL that starts with http:// or https://' }));
