import { z } from 'zod';
import { joinSegments } from '#libs/proxy';
import type { Context } from '../../filters/context.js';
import { type UserRegex, userRegex } from '../../routing/user-regex.js';

export const UNIT_MS = { SECONDS: 1000, MINUTES: 60_000, HOURS: 3_600_000, DAYS: 86_400_000 } as const;

/** The original evaluates this as an expression. Here it is one of two fixed forms. */
const BASE_EXP = /^\s*#?(Headers|Cookies)\[(['"])([\w!#$%&*+.^`|~-]{1,200})\2\]\s*$/;

export const policyKeys = {
  order: z.int().default(100).describe('Of the policies that match a path, the lowest applies'),
  pathRegExp: userRegex.describe('A regular expression for the whole path'),
  baseExp: z
    .string()
    .regex(BASE_EXP, "must be Headers['name'] or Cookies['name']")
    .describe("What tells callers apart: `Headers['name']` or `Cookies['name']`"),
  timeUnit: z.enum(['SECONDS', 'MINUTES', 'HOURS', 'DAYS']).default('SECONDS').describe('The length of the window'),
  permits: z.int().min(1).default(10_000).describe('Requests per window'),
};

/** A policy as the API takes it. */
export const limitingPolicy = z.object({ serviceId: z.string().min(1).max(100), ...policyKeys });

export type LimitingPolicy = z.output<typeof limitingPolicy>;

export function toJson(policy: LimitingPolicy): z.input<typeof limitingPolicy> {
  const { serviceId, order, baseExp, pathRegExp, timeUnit, permits } = policy;
  return { serviceId, order, baseExp, pathRegExp: pathRegExp.source, timeUnit, permits };
}

/** The value that a caller is counted under. All callers without one share the empty one. */
export function callerValue({ baseExp }: LimitingPolicy, headers: Context['headers']): string {
  const [, source, , name = ''] = BASE_EXP.exec(baseExp) ?? [];
  if (source === 'Headers')
    return Object.hasOwn(headers, name.toLowerCase()) ? String(headers[name.toLowerCase()]) : '';
  const cookie = headers.cookie?.split(';').find((pair) => pair.split('=', 1)[0]?.trim() === name) ?? '';
  return cookie
    .replace(/^[^=]*=?/, '')
    .trim()
    .replace(/^"(.*)"$/, '$1');
}

/** Tests the path in each way that a service could read it, so that no spelling slips past a policy. */
export function pathTester({ requestPath, served }: Context): (expression: UserRegex) => boolean {
  const { segments, lenient } = requestPath;
  const paths = [segments, lenient].map((each) => joinSegments(each)).flatMap((path) => [path, `${path}/`]);
  const readings = [...new Set(paths.flatMap((path) => [path, served.contextPath + path]))];
  return (expression) => readings.some((path) => expression.matchesWhole(path));
}
