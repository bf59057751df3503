import { createRequire } from 'node:module';
import type * as Re2 from 're2js';
import { z } from 'zod';
import { messageOf } from '#libs/core';

const LONGEST_PATTERN = 1000;
/** Matching costs the path's length times the program's, and `.{1000}` alone is a thousand steps. */
const MOST_STEPS = 2500;

/** `$1`, and a group's name as `${name}`, `$\{name}` or `{name}`. The last two cannot be mistaken for a setting. */
const REFERENCE = /\$(\d)|(?:\$\\?)?\{(\w+)\}/g;

/** A regular expression from the settings. It runs on RE2, whose time is linear, so no path can stall the gateway. */
export class UserRegex {
  private readonly compiled: Re2.RE2JS;

  constructor(readonly source: string) {
    // Loaded on first use, as most gateways have no regular expression.
    const { RE2JS } = createRequire(import.meta.url)('re2js') as typeof Re2;
    this.compiled = RE2JS.compile(source);
  }

  get steps(): number {
    return this.compiled.programSize();
  }

  matchesWhole(text: string): boolean {
    return this.compiled.matches(text);
  }

  /** Replaces the first match by `template`. Undefined when nothing matches. */
  replaceFirst(text: string, template: string): string | undefined {
    const matcher = this.compiled.matcher(text);
    if (!matcher.find()) return undefined;
    const filled = template.replace(
      REFERENCE,
      (_whole, index?: string, name?: string) => matcher.group(name ?? Number(index)) ?? '',
    );
    return text.slice(0, matcher.start()) + filled + text.slice(matcher.end());
  }

  /** The first reference in `template` to a group that this expression does not have. */
  missingGroup(template: string): string | undefined {
    const names = Object.keys(this.compiled.namedGroups());
    const isMissing = ([, index, name]: RegExpMatchArray): boolean =>
      name === undefined ? Number(index) > this.compiled.groupCount() : !names.includes(name);
    return [...template.matchAll(REFERENCE)].find(isMissing)?.[0];
  }
}

export const userRegex = z
  .string()
  .max(LONGEST_PATTERN)
  .transform((source, context) => {
    let message: string;
    try {
      const regex = new UserRegex(source);
      if (regex.steps <= MOST_STEPS) return regex;
      message = `its counted repeats unfold into ${regex.steps} steps, and the limit is ${MOST_STEPS}`;
    } catch (error) {
      message = `must be a regular expression without look-around or back-references (${messageOf(error)})`;
    }
    context.addIssue({ code: 'custom', message });
    return z.NEVER;
  });
