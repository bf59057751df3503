import { z } from 'zod';
import { checkedPath, joinSegments } from '#libs/proxy';
import { segmentsOf } from '../../routing/route.js';
import { userRegex } from '../../routing/user-regex.js';
import { absolutePath } from '../argument-types.js';
import { kind, type Kinds } from '../definition.js';
import type { RouteFilter } from './route-filter.js';

function stripPrefix(path: string, parts: number): string {
  const rest = joinSegments(segmentsOf(path), parts);
  return rest === '' || path.endsWith('/') ? `${rest}/` : rest;
}

/** The arguments of a filter that replaces each match of an expression. */
export function checkReplacement(
  { regexp, replacement }: { regexp: z.infer<typeof userRegex>; replacement: string },
  context: z.RefinementCtx,
): void {
  const missing = regexp.missingGroup(replacement);
  if (missing)
    context.addIssue({
      code: 'custom',
      path: ['replacement'],
      message: `names ${missing}, which is no group of the regexp`,
    });
}

export const pathFilters = (): Kinds<RouteFilter> => ({
  StripPrefix: kind(z.object({ parts: z.int().min(0).default(1) }), ({ parts }): RouteFilter => ({
    path: (path) => stripPrefix(path, parts),
  })),
  PrefixPath: kind(z.object({ prefix: absolutePath() }), ({ prefix }): RouteFilter => ({
    uses: prefix.variables,
    path: (path, variables) => checkedPath(prefix.fill(variables) + path),
  })),
  SetPath: kind(z.object({ template: absolutePath() }), ({ template }): RouteFilter => ({
    uses: template.variables,
    path: (_path, variables) => checkedPath(template.fill(variables).replace(/\/+/g, '/')),
  })),
  RewritePath: kind(
    z.object({ regexp: userRegex, replacement: z.string() }).superRefine(checkReplacement),
    ({ regexp, replacement }): RouteFilter => ({ path: (path) => checkedPath(regexp.replaceAll(path, replacement)) }),
  ),
});
