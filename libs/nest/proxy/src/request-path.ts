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
  /** How many slashes too many stand before each segment, and at the end. Undefined if the path is a plain one. */
  readonly extraSlashes?: readonly number[];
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
  const extraSlashes: number[] = [];
  let endsWithSlash = false;
  const pieces = path.slice(1).split('/');
  for (const [at, written] of pieces.entries()) {
    if (written === '' && at < pieces.length - 1) extraSlashes[raw.length] = (extraSlashes[raw.length] ?? 0) + 1;
    const bare = withoutParameters(written);
    const decoded = unescape(bare);
    const sent = rules.removeSemicolonContent ? bare : written;
    endsWithSlash = decoded === '' || decoded === '.';
    if (endsWithSlash) continue;
    segments.push(rules.decodeUrl ? decoded : bare);
    raw.push(sent);
    lenient.push(...readLeniently(sent));
  }
  return { segments, raw, endsWithSlash, extraSlashes, lenient };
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

/**
 * What is sent on: the path from segment `start`, as it came. Two slashes at the start of that would read as a host's
 * name, so a path that doubles one there or earlier is sent with single ones throughout.
 */
export function restOf({ raw, endsWithSlash, extraSlashes }: RequestPath, start: number): string {
  const ending = endsWithSlash ? '/' : '';
  if (!extraSlashes || extraSlashes.findIndex(Boolean) <= start) return joinSegments(raw, start) + ending;
  const extra = (at: number): string => '/'.repeat(extraSlashes[at] ?? 0);
  return (
    joinSegments(
      raw.map((segment, at) => extra(at) + segment),
      start,
    ) +
    extra(raw.length) +
    ending
  );
}

/** The path without its first segments, if they are `prefix`. */
export function below(path: RequestPath, prefix: readonly string[]): RequestPath | undefined {
  if (prefix.length === 0 || !prefix.every((segment, at) => path.segments[at] === segment)) return undefined;
  const segments = path.segments.slice(prefix.length);
  const lenient = path.lenient === path.segments ? segments : path.lenient.slice(prefix.length);
  const extraSlashes = path.extraSlashes?.slice(prefix.length);
  return { segments, raw: path.raw.slice(prefix.length), endsWithSlash: path.endsWithSlash, extraSlashes, lenient };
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
  return restOf(parsePath(encoded.replace(/^\/*/, '/'), { decodeUrl: true, removeSemicolonContent: false }), 0);
}

/** What no proxy of a sandbox leads to: a service's management endpoints. */
export const MANAGEMENT_PATTERNS: readonly string[] = ['/**/actuator/**', '/**/hystrix.stream'];
