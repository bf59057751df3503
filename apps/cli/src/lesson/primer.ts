// What a beginner reads before the lessons, and beside them: the tour and the glossary.
import { findTerm, GLOSSARY, type Term, type TourMap, tourOf, type TourStop } from '#libs/console-api';
import { CodedError } from '#libs/core';
import { CONNECTION_SERVICE, COST_SERVICE, NEST_APPS } from '#libs/sandbox';
import type { Place } from '../control/place.js';
import { paragraph } from './lesson-text.js';

const WAY = `  browser → gateway → frontend → connection-service → its database
                               → cost-service → its database`;

/** A sandbox as it comes, for reading while none runs. */
const SHIPPED: TourMap = {
  nodes: [
    ...NEST_APPS.map(({ service, name }) => ({ id: service, label: name, kind: 'service' as const })),
    ...['NeDB', 'PostgreSQL'].map((name) => ({ id: name, label: name, kind: 'database' as const })),
  ],
  edges: [
    { from: CONNECTION_SERVICE.service, to: 'NeDB' },
    { from: COST_SERVICE.service, to: 'PostgreSQL' },
  ],
};

const entry = (title: string, text: string): string => `${title}\n${paragraph(text, '  ')}`;

export async function printTour(place: Place): Promise<void> {
  const live = await place.api.call<TourStop[]>('GET', 'lessons/tour').catch(() => undefined);
  const where = live
    ? `On the live map: ${place.console}/#/lessons/tour`
    : 'No console answers, so this is the sandbox as it comes, without any service of yours.';
  const stops = (live ?? tourOf(SHIPPED)).map(({ title, text }) => entry(title, text));
  const next = `Next: ${place.command('lesson start 1')}`;
  console.log([`The tour (2 min)\n${where}`, WAY, ...stops, next].join('\n\n'));
}

function termsFor(word: string): readonly Term[] {
  const exact = findTerm(word);
  const found = exact ? [exact] : GLOSSARY.filter(({ name }) => name.toLowerCase().includes(word.toLowerCase()));
  if (found.length > 0) return found;
  const known = GLOSSARY.map(({ name }) => name).join(', ');
  throw new CodedError('UNKNOWN_TERM', `The glossary has no ${JSON.stringify(word.slice(0, 40))}. It has: ${known}.`);
}

/** The whole of it for an empty `word`. */
export function printGlossary(word: string): void {
  console.log(
    termsFor(word)
      .map(({ name, meaning }) => entry(name, meaning))
      .join('\n\n'),
  );
}
