import { unescape } from 'node:querystring';
import type { AntPattern } from '#libs/core';
import { HttpError } from '#libs/nest';

/** A request's path, normalised: no empty or `.` segments, and no `;` parameters. */
export interface RequestPath {
  /** Decoded. Routes match on these. */
  readonly segments: readonly string[];
  /** The same segments as the client wrote them, which is how they are sent on. */
  readonly raw: readonly string[];
  readonly endsWithSlash: boolean;
  /**
   * What a lenient server could make of the path: decoded twice, and split at `%2F` and backslashes too. Whatever
   * guards a path must test this reading as well. It is the same array as `segments` when there is nothing to decode.
   */
  readonly lenient: readonly string[];
}

interface PathRules {
  readonly decodeUrl: boolean;
  readonly removeSemicolonContent: boolean;
}

const NEEDS_CARE = /[%;\\#]|\/[./]/;

const withoutParameters = (segment: string): string => segment.split(';', 1)[0] ?? '';

function readLeniently(segment: string): string[] {
  const pieces = unescape(unescape(segment)).split(/[/\\]/).map(withoutParameters);
  if (pieces.includes('..')) throw new HttpError(400, 'The path has a ".." segment');
  return pieces.filter((piece) => piece !== '' && piece !== '.');
}

function parseCarefully(path: string, rules: PathRules): RequestPath {
  if (/%(?![0-9a-f]{2})/i.test(path)) throw new HttpError(400, 'The path has a malformed percent escape');
  if (/#|%00/.test(path)) throw new HttpError(400, 'The path has a "#" or a NUL character');
  const [segments, raw, lenient]: [string[], string[], string[]] = [[], [], []];
  let endsWithSlash = false;
  for (const written of path.split('/')) {
    const bare = withoutParameters(written);
    const decoded = unescape(bare);
    const sent = rules.removeSemicolonContent ? bare : written;
    endsWithSlash = decoded === '' || decoded === '.';
    if (endsWithSlash) continue;
    segments.push(rules.decodeUrl ? decoded : bare);
    raw.push(sent);
    lenient.push(...readLeniently(sent));
  }
  return { segments, raw, endsWithSlash, lenient };
}

/** Throws a 400 for a path that could lead outside a route. */
export function parsePath(path: string, rules: PathRules): RequestPath {
  if (NEEDS_CARE.test(path)) return parseCarefully(path, rules);
  const segments = path.slice(1).split('/');
  const endsWithSlash = segments.at(-1) === '';
  if (endsWithSlash) segments.pop();
  return { segments, raw: segments, endsWithSlash, lenient: segments };
}

/** `/a/b` for the segments from `start` up to `end`; empty for none. */
export function joinSegments(segments: readonly string[], start: number = 0, end: number = segments.length): string {
  let path = '';
  for (let at = start; at < end && at < segments.length; at++) path += `/${segments[at]}`;
  return path;
}

/** The path without its first segments, if they are `prefix`. */
export function below(path: RequestPath, prefix: readonly string[]): RequestPath | undefined {
  if (prefix.length === 0 || !prefix.every((segment, at) => path.segments[at] === segment)) return undefined;
  const segments = path.segments.slice(prefix.length);
  const lenient = path.lenient === path.segments ? segments : path.lenient.slice(prefix.length);
  return { segments, raw: path.raw.slice(prefix.length), endsWithSlash: path.endsWithSlash, lenient };
}

export function textOf({ segments, endsWithSlash }: RequestPath): string {
  return joinSegments(segments) + (endsWithSlash || segments.length === 0 ? '/' : '');
}

/** Whether a pattern that protects something covers the path in any reading, with or without a slash at its end. */
export function guards(pattern: AntPattern, { segments, lenient }: RequestPath): boolean {
  return pattern.covers(segments) || (lenient !== segments && pattern.covers(lenient));
}

/** Normalises a path that a rule or a filter put together. Pieces of a harmless path can join up to "..". */
export function checkedPath(path: string): string {
  const encoded = path.replace(/[^!-~]+|\?/g, encodeURIComponent);
  const { raw, endsWithSlash } = parsePath(`/${encoded}`, { decodeUrl: true, removeSemicolonContent: false });
  return joinSegments(raw) + (endsWithSlash ? '/' : '');
}
