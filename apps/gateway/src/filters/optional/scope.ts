import { z } from 'zod';
import { AntPattern } from '#libs/core';
import { guards, type RequestPath } from '#libs/proxy';
import type { Context } from '../context.js';

export const pathPattern = z.string().startsWith('/', 'must be a path pattern that starts with "/"');

/** The keys that say which requests a filter is for. With none of the first three, it is for all. */
export const scopeKeys = {
  paths: z.array(pathPattern).describe('Ant patterns of the paths it is for'),
  routes: z.array(z.string()).describe('The ids of the routes it is for'),
  services: z.array(z.string().toLowerCase()).describe('The services it is for, by whichever route they are reached'),
  exceptPaths: z.array(pathPattern).describe('Ant patterns of paths that it leaves alone'),
};

type ScopeRules = z.infer<z.ZodObject<typeof scopeKeys>>;
export type Scope = (context: Pick<Context, 'requestPath' | 'route'>) => boolean;

const lowerCase = (segments: readonly string[]): string[] => segments.map((segment) => segment.toLowerCase());

/** Tests a path in every reading and in any case, since some servers take `/Admin` for `/admin`. */
export function anySpellingOf(patterns: readonly string[]): (path: RequestPath) => boolean {
  const folded = patterns.map((pattern) => new AntPattern(pattern.toLowerCase()));
  return (path) => {
    if (folded.length === 0) return false;
    const segments = lowerCase(path.segments);
    const lenient = path.lenient === path.segments ? segments : lowerCase(path.lenient);
    return folded.some((pattern) => guards(pattern, { ...path, segments, lenient }));
  };
}

/** A doubtful spelling counts as inside: one reading is enough to be covered, and all must agree to be excepted. */
export function scopeOf({ paths, routes, services, exceptPaths }: ScopeRules): Scope {
  const isForAll = paths.length + routes.length + services.length === 0;
  const isListed = anySpellingOf(paths);
  const exceptions = exceptPaths.map((pattern) => new AntPattern(pattern));
  return ({ requestPath, route }) => {
    const { segments, lenient } = requestPath;
    if (exceptions.some((pattern) => pattern.covers(segments) && pattern.covers(lenient))) return false;
    if (isForAll || isListed(requestPath)) return true;
    if (!route) return false;
    const { id, target } = route;
    return routes.includes(id) || (target.kind === 'service' && services.includes(target.serviceId.toLowerCase()));
  };
}
