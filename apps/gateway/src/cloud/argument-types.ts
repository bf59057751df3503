import { METHODS, STATUS_CODES } from 'node:http';
import { z } from 'zod';
import { parsedText } from '#libs/config';
import type { Variables } from './segment-pattern.js';

/** Spring's names that are not the status's reason phrase. */
const OTHER_NAMES: Readonly<Record<string, number>> = {
  MOVED_TEMPORARILY: 302,
  PAYLOAD_TOO_LARGE: 413,
  REQUEST_ENTITY_TOO_LARGE: 413,
  REQUEST_URI_TOO_LONG: 414,
  REQUESTED_RANGE_NOT_SATISFIABLE: 416,
  I_AM_A_TEAPOT: 418,
  UNPROCESSABLE_ENTITY: 422,
};

function parseStatus(text: string): number {
  const name = text.trim().toUpperCase().replaceAll('-', '_');
  const named = Object.entries(STATUS_CODES).find(([, phrase]) => phrase?.toUpperCase().replace(/\W/g, '_') === name);
  const status = Number(named?.[0] ?? OTHER_NAMES[name] ?? name);
  if (Number.isInteger(status) && status >= 200 && status <= 599) return status;
  throw new Error('must be a status from 200 to 599, or its name, such as BAD_GATEWAY');
}

export const status = (): z.ZodType<number, string> => parsedText(parseStatus);

export const method = (): z.ZodType<string, string> =>
  z
    .string()
    .toUpperCase()
    .refine((name) => METHODS.includes(name), 'must be an HTTP method, such as GET');

const VARIABLE = /\{([A-Za-z_][\w-]*)\}/;

/** Text in which `{name}` stands for what a Path or Host predicate captured. */
export class Template {
  readonly variables: readonly string[];
  /** Text and names by turns. */
  private readonly parts: readonly string[];

  /** `escape` makes a value, which the client chose, safe in the place that the text goes to. */
  constructor(
    text: string,
    private readonly escape: (value: string) => string,
    escapeText: (text: string) => string = (same) => same,
  ) {
    this.parts = text.split(VARIABLE).map((part, at) => (at % 2 === 0 ? escapeText(part) : part));
    this.variables = this.parts.filter((_part, at) => at % 2 === 1);
  }

  fill(variables: Readonly<Variables>): string {
    const { parts } = this;
    let text = parts[0] as string;
    for (let at = 1; at < parts.length; at += 2)
      text += this.escape(variables[parts[at] as string] ?? '') + parts[at + 1];
    return text;
  }
}

const inPath = (text: string): string => encodeURI(text).replace(/[?#]/g, encodeURIComponent);

export const pathTemplate = (text: string): Template =>
  new Template(text, (value) => inPath(value).replaceAll(';', '%3B'), inPath);

export const absolutePath = (): z.ZodType<Template, string> =>
  z.string().regex(/^[/{]/, 'must start with /').transform(pathTemplate);
