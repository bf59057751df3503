import type { z } from 'zod';
import type { CommandError } from '#libs/breaker';
import { type Cancellation, CodedError } from '#libs/core';

/** One method of a client. The fields of `params`, `query` and `headers`, and `body`, make up its one argument. */
export interface Endpoint {
  readonly method: 'GET' | 'HEAD' | 'OPTIONS' | 'POST' | 'PUT' | 'PATCH' | 'DELETE';
  /** Each `{name}` is filled from `params`. */
  readonly path: string;
  readonly params?: z.ZodObject;
  /** An array repeats its name, and an undefined value is left out. */
  readonly query?: z.ZodObject;
  readonly headers?: z.ZodObject;
  /** Sent as JSON. */
  readonly body?: z.ZodType;
  /** A reply that does not fit is a failure. Without this the reply is ignored. */
  readonly reply?: z.ZodType;
  /** Makes a 404 a success, whose result is undefined. */
  readonly dismiss404?: boolean;
  /** Whether the call may be sent twice. Unless set, POST and PATCH may not. */
  readonly idempotent?: boolean;
  /** In place of the name that Feign would give the command, `Client#method(String,Integer)`. */
  readonly commandKey?: string;
}

export interface ClientDeclaration {
  /** Starts the key of each command. */
  readonly name: string;
  /** The service to call. It also names the commands' group and thread pool. */
  readonly service: string;
  /** Goes before each method's path. */
  readonly path?: string;
  readonly methods: Readonly<Record<string, Endpoint>>;
}

type InputOf<E, Part extends string> =
  E extends Record<Part, infer Schema extends z.ZodType> ? z.input<Schema> : unknown;

export type ArgumentsOf<E extends Endpoint> = InputOf<E, 'params'> &
  InputOf<E, 'query'> &
  InputOf<E, 'headers'> &
  (E extends { body: z.ZodType } ? { body: InputOf<E, 'body'> } : unknown);

export type ReplyOf<E extends Endpoint> =
  | (E extends { reply: infer Schema extends z.ZodType } ? z.output<Schema> : undefined)
  | (E extends { dismiss404: true } ? undefined : never);

export interface MethodOptions<Reply, Mapped, Fallback> {
  readonly cancellation?: Cancellation;
  /** Turns a live reply into the result. It does not see what a fallback returns. */
  readonly map?: (reply: Reply) => Mapped;
  /** For this call, in place of the client's. */
  readonly fallback?: (cause: CommandError) => Fallback | Promise<Fallback>;
  /** Calls with the same key in one request share one result. */
  readonly cacheKey?: string;
}

type Method<E extends Endpoint> = <Mapped = ReplyOf<E>, Fallback = never>(
  ...args: object extends ArgumentsOf<E>
    ? [args?: ArgumentsOf<E> & object, options?: MethodOptions<ReplyOf<E>, Mapped, Fallback>]
    : [args: ArgumentsOf<E>, options?: MethodOptions<ReplyOf<E>, Mapped, Fallback>]
) => Promise<NoInfer<Mapped | Fallback>>;

export type Client<Declaration extends ClientDeclaration> = {
  readonly [Name in keyof Declaration['methods']]: Method<Declaration['methods'][Name]>;
};

export const PLACEHOLDER = /\{([^{}]*)\}/g;

/** Keeps the exact types of one method's declaration. */
export function endpoint<const E extends Endpoint>(declaration: E): E {
  return declaration;
}

function faultIn({ method, path, params, query, headers, body }: Endpoint): string | undefined {
  const inPath = [...path.matchAll(PLACEHOLDER)].map(([, name = '']) => name);
  const declared = Object.keys(params?.shape ?? {});
  const names = [...declared, ...Object.keys(query?.shape ?? {}), ...Object.keys(headers?.shape ?? {})];
  if (body) names.push('body');

  if (!path.startsWith('/')) return `its path "${path}" must start with /`;
  if (body && (method === 'GET' || method === 'HEAD')) return `a ${method} cannot have a body`;
  const missing = inPath.find((name) => !declared.includes(name));
  if (missing !== undefined) return `its path has {${missing}}, which params does not declare`;
  const unused = declared.find((name) => !inPath.includes(name));
  if (unused !== undefined) return `params declares ${unused}, but its path has no {${unused}}`;
  const repeated = names.find((name, index) => names.indexOf(name) !== index);
  return repeated && `it has two arguments named ${repeated}`;
}

/** Describes a service's API once, for `Outbound.client`. A mistake in it is reported here, not at the first call. */
export function declareClient<const Declaration extends ClientDeclaration>(declaration: Declaration): Declaration {
  for (const [name, method] of Object.entries(declaration.methods)) {
    const fault = faultIn(method);
    if (fault) throw new CodedError('INVALID_DECLARATION', `${declaration.name}#${name} is wrong: ${fault}`);
  }
  return declaration;
}
