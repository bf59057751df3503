import type { z } from 'zod';
import { BadRequestError } from '#libs/breaker';
import type { HttpHeaders } from '#libs/core';
import { type Endpoint, PLACEHOLDER } from './declaration.js';
import { describeIssues } from './decode-reply.js';

/** A request before it is sent. Interceptors may change it. */
export interface OutgoingRequest {
  readonly method: string;
  path: string;
  /** By lower-case name. */
  readonly headers: HttpHeaders;
  body?: Buffer;
}

type Values = Readonly<Record<string, unknown>>;

function textOf(value: unknown): string {
  if (value instanceof Date) return value.toISOString();
  return typeof value === 'object' ? JSON.stringify(value) : `${value as string | number | boolean}`;
}

/** Through UTF-8 first, which replaces half a surrogate pair where `encodeURIComponent` would throw. */
const escaped = (text: string): string => encodeURIComponent(Buffer.from(text).toString());

const textsOf = (value: unknown): string[] =>
  [value]
    .flat()
    .filter((one) => one !== undefined && one !== null)
    .map(textOf);

/** Checks the arguments and turns them into a request. Whatever they hold stays a value: it never alters the path. */
export function encodeRequest(commandKey: string, endpoint: Endpoint, args: Values): OutgoingRequest {
  const refuse = (what: string): never => {
    throw new BadRequestError(`${commandKey} was called with ${what}`);
  };
  const checked = <T>(schema: z.ZodType<T>, value: unknown, under: string[] = []): T => {
    const result = schema.safeParse(value);
    return result.success ? result.data : refuse(`a wrong argument: ${describeIssues(result.error, under)}`);
  };
  const fieldsOf = (schema: z.ZodObject | undefined): Values =>
    schema ? checked(schema, Object.fromEntries(Object.keys(schema.shape).map((name) => [name, args[name]]))) : {};

  const params = fieldsOf(endpoint.params);
  let path = endpoint.path.replace(PLACEHOLDER, (_match, name: string) => {
    const text = textsOf(params[name]).join(',');
    return /^\.{0,2}$/.test(text) ? refuse(`"${text}" as ${name}, which cannot be part of a path`) : escaped(text);
  });
  const query = Object.entries(fieldsOf(endpoint.query)).flatMap(([name, value]) =>
    textsOf(value).map((text) => `${escaped(name)}=${escaped(text)}`),
  );
  if (query.length > 0) path += (path.includes('?') ? '&' : '?') + query.join('&');

  const headers: HttpHeaders = { accept: 'application/json' };
  const json: string | undefined = endpoint.body && JSON.stringify(checked(endpoint.body, args['body'], ['body']));
  if (json !== undefined) headers['content-type'] = 'application/json';
  for (const [name, value] of Object.entries(fieldsOf(endpoint.headers))) {
    const texts = textsOf(value);
    if (texts.some((text) => /[^\t\x20-\x7e\x80-\xff]/.test(text)))
      refuse(`a character that the header ${name} cannot hold`);
    if (texts.length > 0) headers[name.toLowerCase()] = texts.join(', ');
  }
  return { method: endpoint.method, path, headers, body: json === undefined ? undefined : Buffer.from(json) };
}
