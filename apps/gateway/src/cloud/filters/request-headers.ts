import { z } from 'zod';
import { HOP_BY_HOP } from '#libs/proxy';
import type { Context } from '../../filters/context.js';
import { headerName, headerValue } from '../../filters/header-settings.js';
import { Template } from '../argument-types.js';
import { allAs, kind, type Kinds } from '../definition.js';
import type { RouteFilter } from './route-filter.js';

/** A header that a filter may write. The others say how a message is carried, and a wrong one would break it. */
export const writableHeader = (): z.ZodType<string, string> =>
  headerName.refine(
    (name) => !HOP_BY_HOP.has(name) && name !== 'content-length',
    'must not be a header of the connection',
  );

export const headerTemplate = (): z.ZodType<Template, string> =>
  headerValue.transform((text) => new Template(text, (value) => value.replace(/[^ -~]+/g, encodeURIComponent)));

export const valuesOf = (header: string | string[] | undefined): string[] =>
  typeof header === 'string' ? [header] : Array.isArray(header) ? header : [];

export const isBlank = (values: readonly string[]): boolean => values.every((value) => value.trim() === '');

/** The header as the service would get it, if no further filter ran. */
export function outgoing({ requestHeaders, headers, droppedRequestHeaders }: Context, name: string): string[] {
  return valuesOf(requestHeaders[name] ?? (droppedRequestHeaders?.includes(name) ? undefined : headers[name]));
}

function add(context: Context, name: string, values: readonly string[]): void {
  if (values.length > 0) context.requestHeaders[name] = [...outgoing(context, name), ...values];
}

function remove(context: Context, name: string): void {
  context.dropRequestHeader(name);
  delete context.requestHeaders[name];
  // A sign-in filter that passes the client's token on has put it here.
  if (context.credentials[name] === context.headers[name]) delete context.credentials[name];
}

const set = (name: string, value: Template): RouteFilter => ({
  uses: value.variables,
  request(context) {
    remove(context, name);
    context.requestHeaders[name] = value.fill(context.variables);
  },
});

export function requestHeaderFilters(): Kinds<RouteFilter> {
  const addable = writableHeader().refine((name) => name !== 'host', 'cannot be Host. Use SetRequestHostHeader');
  const pair = z
    .string()
    .regex(/:/, 'must each be Name:value')
    .transform((text) => text.split(/:(.*)/s, 2).map((part) => part.trim()) as [string, string])
    .pipe(z.tuple([addable, headerTemplate()]));
  const masked = ['value', 'keyValues'];
  return {
    AddRequestHeader: kind(
      z.object({ name: addable, value: headerTemplate() }),
      ({ name, value }): RouteFilter => ({
        uses: value.variables,
        request: (context) => add(context, name, [value.fill(context.variables)]),
      }),
      { masked },
    ),
    AddRequestHeadersIfNotPresent: kind(
      z.object({ keyValues: z.array(pair) }),
      ({ keyValues }): RouteFilter => ({
        uses: keyValues.flatMap(([, value]) => value.variables),
        request(context) {
          const missing = keyValues.filter(([name]) => isBlank(outgoing(context, name)));
          for (const [name, value] of missing) add(context, name, [value.fill(context.variables)]);
        },
      }),
      { masked, nameValues: allAs('keyValues') },
    ),
    SetRequestHeader: kind(
      z.object({ name: writableHeader(), value: headerTemplate() }),
      ({ name, value }) => set(name, value),
      { masked },
    ),
    MapRequestHeader: kind(
      z.object({ fromHeader: headerName, toHeader: addable }),
      ({ fromHeader, toHeader }): RouteFilter => ({
        request: (context) => add(context, toHeader, outgoing(context, fromHeader)),
      }),
    ),
    RemoveRequestHeader: kind(z.object({ name: headerName }), ({ name }): RouteFilter => ({
      request: (context) => remove(context, name),
    })),
    SetRequestHostHeader: kind(z.object({ host: headerTemplate() }), ({ host }) => set('host', host)),
    PreserveHostHeader: kind(z.object({}), (): RouteFilter => ({
      request({ requestHeaders, headers: { host } }) {
        if (host !== undefined) requestHeaders['host'] ??= host;
      },
    })),
  };
}
