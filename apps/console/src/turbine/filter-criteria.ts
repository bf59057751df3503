import type { StreamEvent } from '#libs/breaker';
import { CodedError } from '#libs/core';
import type { Topic } from './aggregator.js';

interface Criterion {
  name?: string;
  type?: string;
  prefix?: string;
  top?: { readonly count: number; readonly field: string };
}

/** Picks from all of a cluster's topics the ones that a listener wants. */
export type TopicFilter = (topics: readonly Topic[]) => Topic[];

// A command's name may hold commas, as in `Fares#find(String,String)`, so only one before a term separates.
const BETWEEN_CRITERIA = /,(?=\s*(?:name|type|prefix|topN):)/;
const TERM = /^(?:(?<kind>name|type|prefix):(?<text>.+)|topN:(?<count>[1-9]\d*)(?:[:=](?<field>.+))?)$/s;
const MAX_CRITERIA = 50;

function parseCriterion(text: string): Criterion {
  const criterion: Criterion = {};
  for (const term of text.split('|')) {
    const parts = TERM.exec(term.trim())?.groups;
    if (!parts) {
      const message = `filterCriteria has "${term}", but a term must be name:X, type:X, prefix:X or topN:N[:field]`;
      throw new CodedError('INVALID_FILTER', message);
    }
    if (parts['kind']) criterion[parts['kind'] as 'name' | 'type' | 'prefix'] = parts['text'];
    else criterion.top = { count: Number(parts['count']), field: parts['field'] ?? 'requestCount' };
  }
  return criterion;
}

function select(topics: readonly Topic[], { name, type, prefix = '', top }: Criterion): Topic[] {
  const fits = (event: StreamEvent): boolean =>
    (name ?? event.name) === event.name && (type ?? event.type) === event.type && event.name.startsWith(prefix);
  const fitting = topics.filter(({ event }) => fits(event));
  if (!top) return fitting;
  return fitting
    .filter(({ event }) => typeof event[top.field] === 'number')
    .sort((a, b) => Number(b.event[top.field]) - Number(a.event[top.field]))
    .slice(0, top.count);
}

/** `type:A|prefix:B,name:C`: all terms joined by `|` must hold, for any one of the criteria between commas. */
export function parseFilterCriteria(text: string): TopicFilter {
  const criteria = text.split(BETWEEN_CRITERIA).map(parseCriterion);
  if (criteria.length > MAX_CRITERIA) {
    throw new CodedError(
      'INVALID_FILTER',
      `filterCriteria has ${criteria.length} criteria; the limit is ${MAX_CRITERIA}`,
    );
  }
  return (topics) => criteria.flatMap((criterion) => select(topics, criterion));
}
