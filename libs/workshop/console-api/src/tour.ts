import type { MapEdge, MapNode } from './snapshot.js';

/** As much of a map as the tour needs. */
export interface TourMap {
  readonly nodes: readonly Pick<MapNode, 'id' | 'label' | 'kind' | 'broker'>[];
  readonly edges: readonly Pick<MapEdge, 'from' | 'to'>[];
}

export interface TourStop {
  readonly title: string;
  /** Markdown. */
  readonly text: string;
  /** The boxes that it is about. None stands for the whole map. */
  readonly ids: readonly string[];
}

type Box = TourMap['nodes'][number];

const OPENING: TourStop = {
  title: 'One site, several programs',
  text: 'This map shows a small flight site that runs on your machine, your *sandbox*. It is made of *services*: small programs that each have one job, and call one another over HTTP. An arrow points from the caller to the one that it calls.',
  ids: [],
};

const CLOSING: TourStop = {
  title: 'The labels on the arrows',
  text: 'Each label gives the calls a second, and the share of them that fail. “Closed” is good news: a *breaker* is a switch that cuts off calls to a failing service, and a closed one lets them pass. In each lesson you predict what will happen, cause trouble on purpose (a *fault*), watch, and fix it.',
  ids: [],
};

/** By the box's id, in the order of a request's way. */
const SERVICES = new Map([
  [
    'gateway',
    'The *gateway* is the front door. Every request from outside comes here, and is passed on to the right service.',
  ],
  [
    'flight-aggregation-frontend',
    'The *frontend* builds the page that visitors see, a list of flights with their prices. It has no data of its own, so it asks two other services.',
  ],
  [
    'direct-flight-connection-service',
    'The connection service has the timetable: which flights go where, and when. A connection here is a flight.',
  ],
  [
    'direct-flight-cost-service',
    'The cost service has the fares, which are the prices of the flights. One flight has none, which is no error. The service runs twice, so that one copy can fail. Each running copy is an *instance*, and has a row in its box, with its port.',
  ],
]);

const TRACES = 'This keeps a *trace* of each request: a record of who called whom for it, and how long each call took.';
const PLATFORM = new Map([
  [
    'service-discovery',
    'Some helpers stand above the map, since every service uses them. The *registry* is the phone book: it lists the running instances, so that callers can find them.',
  ],
  ['config-server', 'The *config server* holds the settings files of all services. Most lessons have you edit one.'],
  ['log-tracing', TRACES],
  ['zipkin', TRACES],
  [
    'console',
    'The *console* is the web page that draws this map. **Heal everything**, at its top right, undoes what you have broken.',
  ],
]);

/** Names come from whatever has registered, so they are quoted as code, in which no sign has a meaning. */
const quoted = (name: string): string => `\`${name.replace(/[`\s]+/g, ' ').trim()}\``;
const listed = (names: readonly string[]): string => new Intl.ListFormat('en-GB').format(names.map(quoted));

/** What the map itself can tell about a box. */
function describe({ id, label, kind, broker = 'a broker' }: Box, { nodes, edges }: TourMap): string {
  const labelOf = (other: string): string => nodes.find((node) => node.id === other)?.label ?? other;
  const before = edges.filter(({ to }) => to === id).map(({ from }) => labelOf(from));
  const after = edges.filter(({ from }) => from === id).map(({ to }) => labelOf(to));
  const told = (lead: string, names: readonly string[]): string =>
    names.length > 0 ? ` ${lead} ${listed(names)}.` : '';
  const name = quoted(label);
  if (kind === 'database')
    return `${name} is a database${before.length > 0 ? `, which keeps the data of ${listed(before)}` : ''}.`;
  if (kind === 'external') return `${name} is an address outside the sandbox.${told('It is called by', before)}`;
  if (kind === 'topic') {
    return `${name} is a mailbox for messages, kept by ${quoted(broker)}.${told('They come from', before)}${told('They go to', after)}`;
  }
  return `${name} is a service that was added to the sandbox.${told('It is called by', before)}${told('It uses', after)}`;
}

/** Names each box of the map once. */
export function tourOf(map: TourMap): TourStop[] {
  const known = (texts: ReadonlyMap<string, string>): TourStop[] =>
    [...texts].flatMap(([id, text]) =>
      map.nodes.filter((node) => node.id === id).map(({ label }) => ({ title: label, text, ids: [id] })),
    );
  const together = (title: string, boxes: readonly Box[]): TourStop[] =>
    boxes.length === 0
      ? []
      : [{ title, text: boxes.map((box) => describe(box, map)).join('\n\n'), ids: boxes.map(({ id }) => id) }];
  const others = map.nodes.filter(({ id }) => !SERVICES.has(id) && !PLATFORM.has(id));
  return [
    OPENING,
    ...known(SERVICES),
    ...together(
      'The databases',
      others.filter(({ kind }) => kind === 'database'),
    ),
    ...together(
      'What was added',
      others.filter(({ kind }) => kind !== 'database'),
    ),
    ...known(PLATFORM),
    CLOSING,
  ];
}
