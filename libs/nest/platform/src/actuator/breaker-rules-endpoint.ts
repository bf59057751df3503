import type { Breakers, Rule } from '#libs/breaker';
import type { Settings } from '#libs/config';
import { maskUrl } from '#libs/core';
import { HttpError } from '../http/replies.js';
import type { Endpoint } from './endpoint.js';

/** Where a key is set, and how it is spelled there. */
interface Place {
  readonly key: string;
  readonly source: string;
  readonly origin?: string;
}

interface RuleReport extends Omit<Rule, 'keys' | 'usualKey' | 'outranksCode'> {
  /** The key that changes it. Absent if code fixes it. */
  readonly key?: string;
  /** Where `key` is set, highest first. */
  readonly places: readonly Place[];
  /** Where its value comes from. Absent if that is code or a default. */
  readonly from?: Place;
}

function report({ keys, usualKey = keys[0], outranksCode, ...rule }: Rule, settings: Settings): RuleReport {
  const placesOf = (wanted: string | undefined): Place[] =>
    (wanted === undefined ? [] : settings.entriesOf(wanted)).map(({ key, source, property }) => ({
      key,
      source: maskUrl(source.name),
      origin: property.origin,
    }));
  const highest = keys.find((key) => placesOf(key).length > 0);
  const isOutranked = highest !== undefined && keys.indexOf(highest) < keys.indexOf(usualKey ?? highest);
  const key = isOutranked ? keys[0] : usualKey;
  // A value in code outranks the `default` keys.
  const isInForce =
    highest !== undefined && (outranksCode || highest === key || Number(settings.get(highest)) === rule.value);
  return { ...rule, key, places: placesOf(key), from: isInForce ? placesOf(highest)[0] : undefined };
}

/** What the console's editor shows of one breaker: `?name=` is its command's key. */
export function breakerRulesEndpoint(breakers: Breakers, settings: Settings): Endpoint {
  return {
    id: 'breakerrules',
    method: 'GET',
    handle: ({ query }) => {
      const name = query.get('name');
      if (name === null) return { breakers: breakers.commands().map(({ key }) => key) };
      const command = breakers.commands().find(({ key }) => key === name);
      if (!command) throw new HttpError(404, `This instance has no breaker called ${JSON.stringify(name)} yet`);
      return {
        rules: command.rules().map((rule) => report(rule, settings)),
        sources: settings.sources.map((source) => maskUrl(source.name)),
      };
    },
  };
}
