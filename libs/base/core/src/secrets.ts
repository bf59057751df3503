import { createHash, timingSafeEqual } from 'node:crypto';

export const MASK = '******';

const SECRET_WORD =
  /password|passwd|passphrase|secret|token|credential|authorization|cookie|signature|faultproof|vcap|applicationjson/;
const SECRET_ENDING = /(keys?|pwd|pass)(\[\d+\])?$/;

/** Whether a setting, header or parameter of this name may hold a secret. It errs towards yes. */
export function isSecretKey(key: string): boolean {
  const plain = key.toLowerCase().replace(/[-_]/g, '');
  return SECRET_WORD.test(plain) || SECRET_ENDING.test(plain);
}

/** Hides the password of every URL in `text`, a token in the place of a web login, and secret query parameters. */
export function maskUrl(text: string): string {
  if (!text.includes('@') && !text.includes('=')) return text;
  return text
    .replace(/(:\/\/[^/:\s]{0,256}:)[^/\s]{1,1024}@/g, `$1${MASK}@`)
    .replace(/(https?:\/\/)[^/:@?#\s]{1,1024}@(?![^/\s]{0,256}:\*)/g, `$1${MASK}@`)
    .replace(/([?&;])([^=?&;\s]{1,128})=[^&;\s]*/g, (pair, lead: string, name: string) =>
      isSecretKey(name) ? `${lead}${name}=${MASK}` : pair,
    );
}

const ROUTE_STEP = /^spring\.cloud\.gateway\..*(?:filters|predicates)\[\d+\](.*)$/i;
const STEP_VALUE = /^\.args\.(?:value|key-?values|_genkey_1)\b/i;
const STEP_PAIR = /^(\s*(?:\w*(?:Header|Parameter)\w*|Query|Cookie)\s*=)(.*)$/s;

/** A setting's value as it may be shown. A route's filter names its header in the value, not in the key. */
export function maskSetting(key: string, value: string): string {
  if (isSecretKey(key)) return MASK;
  const below = ROUTE_STEP.exec(key)?.[1];
  if (below === undefined) return maskUrl(value);
  if (STEP_VALUE.test(below) || /predicates\[\d+\]\.args\.regexp$/i.test(key)) return MASK;
  const [, start = '', args = ''] = STEP_PAIR.exec(value) ?? [];
  const pieces = args.split(/(?<=[,:])/);
  const secretAt = pieces.slice(0, -1).findIndex((piece) => isSecretKey(piece.slice(0, -1).trim()));
  return maskUrl(secretAt < 0 ? value : `${start}${pieces.slice(0, secretAt + 1).join('')} ${MASK}`);
}

const digestOf = (text: string): Buffer => createHash('sha256').update(text).digest();

/** Compares in a time that says nothing about where the two differ. */
export function sameSecret(given: string, expected: string): boolean {
  return timingSafeEqual(digestOf(given), digestOf(expected));
}

/** The name and password in an `Authorization: Basic` header. */
export function parseBasicAuth(header: string | undefined): { name: string; password: string } | undefined {
  const encoded = /^Basic +(\S+)$/i.exec(header ?? '')?.[1];
  const pair = Buffer.from(encoded ?? '', 'base64').toString();
  const colon = pair.indexOf(':');
  return colon < 0 ? undefined : { name: pair.slice(0, colon), password: pair.slice(colon + 1) };
}

/** The value of an `Authorization` header. */
export function basicAuth(name: string, password: string): string {
  return `Basic ${Buffer.from(`${name}:${password}`).toString('base64')}`;
}

/** What is wrong with the `user:password@` of a URL, as words that follow "but"; undefined if nothing is. */
export function loginProblem(url: string): string | undefined {
  const parsed = URL.parse(url);
  const isBroken = parsed
    ? /%(?![\da-f]{2})/i.test(`${parsed.username}:${parsed.password}`)
    : /:\/\/[^/:]*:.*[/?#].*@/.test(url);
  return isBroken
    ? 'its name and password must be percent-encoded: write % as %25, / as %2F, ? as %3F and # as %23'
    : undefined;
}
