import { createRequire } from 'node:module';
import type * as Re2 from 're2js';
import { z } from 'zod';
import { parsedText } from '#libs/config';
import { messageOf } from '#libs/core';
import { HttpError } from '#libs/nest';

const LONGEST_PATTERN = 1000;
/** Matching costs the path's length times the program's, and `.{1000}` alone is a thousand steps. */
const MOST_STEPS = 2500;
/** Each search may read all that is left of the text. */
const MOST_REPLACEMENTS = 100;

/** `$1`, and a group's name as `${name}`, `$\{name}` or `{name}`. The last two cannot be mistaken for a setting. */
const REFERENCE = /\$(\d)|(?:\$\\?)?\{(\w+)\}/g;

const fill = (template: string, matcher: Re2.Matcher): string =>
  template.replace(REFERENCE, (_whole, index?: string, name?: string) => matcher.group(name ?? Number(index)) ?? '');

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

  /** The named groups, if the whole text matches. */
  groupsOfWhole(text: string): ((name: string) => string) | undefined {
    const matcher = this.compiled.matcher(text);
    return matcher.matches() ? (name) => matcher.group(name) ?? '' : undefined;
  }

  /** Replaces the first match by `template`. Undefined when nothing matches. */
  replaceFirst(text: string, template: string): string | undefined {
    const matcher = this.compiled.matcher(text);
    if (!matcher.find()) return undefined;
    return text.slice(0, matcher.start()) + fill(template, matcher) + text.slice(matcher.end());
  }

  /** Throws a 400 if the text has too many matches. */
  replaceAll(text: string, template: string): string {
    const matcher = this.compiled.matcher(text);
    let [result, done] = ['', 0];
    for (let count = 1; matcher.find(); count++) {
      if (count > MOST_REPLACEMENTS)
        throw new HttpError(400, `A filter would replace more than ${MOST_REPLACEMENTS} matches`);
      result += text.slice(done, matcher.start()) + fill(template, matcher);
      done = matcher.end();
    }
    return result + text.slice(done);
  }

  /** The first reference in `template` to a group that this expression does not have. */
  missingGroup(template: string): string | undefined {
    const names = Object.keys(this.compiled.namedGroups());
    const isMissing = ([, index, name]: RegExpMatchArray): boolean =>
      name === undefined ? Number(index) > this.compiled.groupCount() : !names.includes(name);
    return [...template.matchAll(REFERENCE)].find(isMissing)?.[0];
  }
}

/** Throws for an expression that is wrong or too large, in words that follow "but". */
export function regexOf(source: string): UserRegex {
  if (source.length > LONGEST_PATTERN) throw new Error(`must have at most ${LONGEST_PATTERN} characters`);
  let regex: UserRegex;
  try {
    regex = new UserRegex(source);
  } catch (cause) {
    throw new Error(`must be a regular expression without look-around or back-references (${messageOf(cause)})`, {
      cause,
    });
  }
  if (regex.steps <= MOST_STEPS) return regex;
  throw new Error(`its counted repeats unfold into ${regex.steps} steps, and the limit is ${MOST_STEPS}`);
}

export const userRegex = z.string().max(LONGEST_PATTERN).pipe(parsedText(regexOf));
