import type { IncomingMessage } from 'node:http';
import { z } from 'zod';
import { parsedText } from '#libs/config';
import type { Clock } from '#libs/core';
import type { RequestPath } from '#libs/proxy';
import { headerName } from '../filters/header-settings.js';
import { type UserRegex, userRegex } from '../routing/user-regex.js';
import { method } from './argument-types.js';
import { allAs, kind, type Kinds } from './definition.js';
import { SegmentPattern, type Variables } from './segment-pattern.js';

/** A request that is looking for its route. */
export interface Asking {
  readonly path: RequestPath;
  readonly request: Pick<IncomingMessage, 'method' | 'headers' | 'url'>;
  /** Where it fell in each group of weighted routes, from 0 to 1. */
  draws?: Map<string, number>;
}

export type Condition = (asking: Asking, variables: Variables) => boolean;

export interface Predicate {
  /** Any one of these will do. The route table files the route under each. */
  readonly paths?: readonly { readonly pattern: SegmentPattern; readonly holds: Condition }[];
  /** Whether it holds depends on the other routes of its group. */
  readonly share?: { readonly group: string; readonly weight: number };
  readonly holds?: Condition;
  readonly captures?: readonly string[];
}

const patterns = (text: z.ZodString, separator: '/' | '.'): z.ZodType<SegmentPattern[]> =>
  z.array(text.pipe(parsedText((each) => new SegmentPattern(each, separator)))).min(1, 'must not be empty');

const optionalRegex = (): z.ZodType<UserRegex | undefined> =>
  z.preprocess((text) => text || undefined, userRegex.optional());

function parseTime(text: string): number {
  // Java writes the zone's name after the offset, and the offset decides.
  const written = /^(\d{4}-\d\d-\d\dT\d\d:\d\d(?::\d\d(?:\.\d+)?)?(?:Z|[-+]\d\d:\d\d))(?:\[[^\]]+\])?$/.exec(text)?.[1];
  const epochMs = /^\d+$/.test(text) ? Number(text) : Date.parse(written ?? '');
  if (Number.isNaN(epochMs)) throw new Error('must be a time such as 2030-01-20T17:42:47+01:00[Europe/Paris]');
  return epochMs;
}

/** The items of a header that is a list. A comma in quotes divides nothing. */
const itemsOf = (header: string | string[] | undefined): string[] =>
  (String(header ?? '').match(/(?:"[^"]*"|[^,])+/g) ?? []).map((item) => item.trim()).filter(Boolean);

const cookiesNamed = (name: string, header: string = ''): string[] =>
  header.split(';').flatMap((pair) => {
    const [given = '', value] = pair.split(/=(.*)/s);
    return given.trim() === name && value !== undefined ? value.trim().replace(/^"(.*)"$/s, '$1') : [];
  });

/** A parameter with no `=` is there, but has no value to match. */
function parametersNamed(name: string, url: string = ''): (string | undefined)[] {
  const query = url.split(/\?(.*)/s)[1] ?? '';
  const hasValue = query
    .split('&')
    .filter(Boolean)
    .map((pair) => pair.includes('='));
  return [...new URLSearchParams(`?${query}`)].flatMap(([given, value], at) =>
    given === name ? [hasValue[at] ? value : undefined] : [],
  );
}

const anyMatches = (values: readonly (string | undefined)[], regex: UserRegex | undefined): boolean =>
  values.some((value) => !regex || (value !== undefined && regex.matchesWhole(value)));

export function predicateKinds(clock: Clock): Kinds<Predicate> {
  const time = parsedText(parseTime);
  const masked = ['regexp'];
  return {
    Path: kind(
      z.object({
        patterns: patterns(z.string().startsWith('/', 'must start with /'), '/'),
        matchTrailingSlash: z.boolean().default(true),
      }),
      ({ patterns, matchTrailingSlash }): Predicate => ({
        paths: patterns.map((pattern) => ({
          pattern,
          holds: ({ path }, variables) =>
            pattern.matchesPath(path.segments, path.endsWithSlash, matchTrailingSlash, variables),
        })),
        captures: patterns.flatMap(({ variables }) => variables),
      }),
      {
        nameValues: (values) =>
          values.map((value) => [/^(true|false)$/i.test(value) ? 'matchTrailingSlash' : 'patterns', value]),
      },
    ),
    Method: kind(
      z.object({ methods: z.array(method()).min(1, 'must not be empty') }),
      ({ methods }): Predicate => ({ holds: ({ request }) => methods.includes(request.method ?? '') }),
      { nameValues: allAs('methods') },
    ),
    Host: kind(
      z.object({ patterns: patterns(z.string(), '.') }),
      ({ patterns }): Predicate => ({
        holds({ request }, variables) {
          const labels = (request.headers.host ?? '').split('.').filter(Boolean);
          return patterns.some((pattern) => pattern.matches(labels, variables));
        },
        captures: patterns.flatMap(({ variables }) => variables),
      }),
      { nameValues: allAs('patterns') },
    ),
    Header: kind(
      z.object({ header: headerName, regexp: optionalRegex() }),
      ({ header, regexp }): Predicate => ({
        holds: ({ request: { headers } }) =>
          Object.hasOwn(headers, header) && anyMatches(itemsOf(headers[header]), regexp),
      }),
      { masked },
    ),
    Query: kind(
      z.object({ param: z.string().min(1, 'must not be empty'), regexp: optionalRegex() }),
      ({ param, regexp }): Predicate => ({
        holds: ({ request }) => anyMatches(parametersNamed(param, request.url), regexp),
      }),
      { masked },
    ),
    Cookie: kind(
      z.object({ name: z.string().min(1, 'must not be empty'), regexp: userRegex }),
      ({ name, regexp }): Predicate => ({
        holds: ({ request }) => anyMatches(cookiesNamed(name, request.headers.cookie), regexp),
      }),
      { masked },
    ),
    Weight: kind(z.object({ 'weight.group': z.string(), 'weight.weight': z.int().min(0) }), (args): Predicate => ({
      share: { group: args['weight.group'], weight: args['weight.weight'] },
    })),
    After: kind(z.object({ datetime: time }), ({ datetime }): Predicate => ({
      holds: () => clock.epochMs() > datetime,
    })),
    Before: kind(z.object({ datetime: time }), ({ datetime }): Predicate => ({
      holds: () => clock.epochMs() < datetime,
    })),
    Between: kind(
      z.object({ datetime1: time, datetime2: time }).refine(({ datetime1, datetime2 }) => datetime1 < datetime2, {
        path: ['datetime2'],
        message: 'must be later than datetime1',
      }),
      ({ datetime1, datetime2 }): Predicate => ({
        holds: () => clock.epochMs() > datetime1 && clock.epochMs() < datetime2,
      }),
    ),
  };
}
