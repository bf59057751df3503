import { CodedError } from '#libs/core';
import type { Variables } from './program.js';

const PLAIN = /^[\w./:@,+-]+$/;

const eachLine =
  (line: (name: string, value: string) => string) =>
  (variables: Variables): string =>
    Object.entries(variables)
      .map(([name, value]) => (/^[a-z_]\w*$/i.test(name) ? line(name, value) : refuse(name, 'name')))
      .join('\n');

function refuse(name: string, part: string): never {
  const message = `This format cannot hold the ${part} of ${JSON.stringify(name)}. Use --format json.`;
  throw new CodedError('BAD_FORMAT', message);
}

/** Readers of such files agree on no escape. Docker's `--env-file` knows no quotes either, so there are few. */
function dotenvValue(name: string, value: string): string {
  if (/^[\w./:@,+?&=%-]*$/.test(value)) return value;
  if (!/['\\\r]/.test(value)) return `'${value}'`;
  return /["\\$\r]/.test(value) ? refuse(name, 'value') : `"${value}"`;
}

/** The ways in which `tarmac env` writes variables. Whatever a value holds, its reader gets it as text. */
export const FORMATS = {
  sh: eachLine((name, value) => `export ${name}=${PLAIN.test(value) ? value : `'${value.replaceAll("'", "'\\''")}'`}`),
  // PowerShell takes the typographic quotes for quotes too.
  powershell: eachLine((name, value) => `$env:${name} = '${value.replace(/['\u2018-\u201B]/g, '$&$&')}'`),
  dotenv: eachLine((name, value) => `${name}=${dotenvValue(name, value)}`),
  json: (variables: Variables): string => JSON.stringify(variables, undefined, 2),
};
