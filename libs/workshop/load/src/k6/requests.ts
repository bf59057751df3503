// The part of a script that sends a scenario's own requests and journeys.
import { PAGE_TIMEOUT_MS } from '#libs/flights/page';
import { isFlightPage } from '../engine/answer.js';
import { journeysOf } from '../requests/journeys.js';
import type { Csv, Journey, Keep, Mix, Placeholder, Request } from '../shared/mix.js';
import type { Scenario } from '../shared/scenario.js';
import { FARES_OF, recording } from './figures.js';
import type { Metric } from './metrics.js';
import { around, block, indented, lines, member, parts, quoted, seconds } from './source.js';
import { bodyOf, pathOf, placeholdersOf, textOf } from './templates.js';

const SEND = `// The replies of the arrival that this VU is sending.
let replies = [];

// A status that is not expected ends the arrival.
function send({ name, method = 'GET', path, headers = {}, body = null, status = null }) {
  const text = body === null || typeof body === 'string' ? body : JSON.stringify(body);
  const res = http.request(method, GATEWAY + path, text, {
    headers,
    tags: { name },
    timeout: '${seconds(PAGE_TIMEOUT_MS)}',
    responseCallback: http.expectedStatuses(...(status ?? [{ min: 200, max: 299 }])),
  });
  const isExpected = status ? status.includes(res.status) : res.status >= 200 && res.status < 300;
  replies.push({ name, res, isLimited: !isExpected && res.status === 429 });
  if (!check(res, { [\`\${name} has the expected status\`]: () => isExpected })) fail(\`status \${res.status}\`);
  return res;
}`;

const PATH_OF = `// Only a link that leads to the gateway is followed.
function pathOf(link) {
  const path = link.startsWith(\`\${GATEWAY}/\`) ? link.slice(GATEWAY.length) : link;
  return /^\\/(?!\\/)/.test(path) ? path : fail('a link that does not lead to the gateway');
}`;

const RANDOM = 'const random = (from, to) => from + Math.floor(Math.random() * (to - from + 1));';
const PICK = 'const pick = (choices) => choices[Math.floor(Math.random() * choices.length)];';

export const isStep = (mix: Mix, name: string | undefined): boolean =>
  name !== undefined && !journeysOf(mix).some((journey) => journey.name === name);

/** Then each step gets samples of its own, beside those of its journey. */
export const judgesSteps = (scenario: Scenario): boolean =>
  scenario.expect.some(({ request }) => isStep(scenario, request));

const uses = (steps: readonly Request[], ...kinds: Placeholder['kind'][]): boolean =>
  steps.flatMap(placeholdersOf).some(({ kind }) => kinds.includes(kind));

/** k6 capitalises the names of headers. */
const headerValue = (name: string, res: string): string =>
  member(
    `${res}.headers`,
    name.replace(/(?<=^|-)[a-z]/g, (letter) => letter.toUpperCase()),
  );

/** k6 finds a field by a GJSON path, in which most signs have a meaning. */
function keptValue(keep: Keep, res: string): string {
  if ('header' in keep) return headerValue(keep.header, res);
  const path = keep.field.map((key) => key.replace(/[^\p{L}\p{N}_ -]/gu, '\\$&')).join('.');
  return `${res}.json(${path && quoted(path)})`;
}

const keeping = (keep: Keep, res: string): string =>
  `${member('kept', keep.name)} = ${keptValue(keep, res)} ?? fail('not in the reply');`;

function stepLines(request: Request, index: number): (string | false)[] {
  const { name, method, path, headers, body, status, contains = [], keep } = request;
  const res = `res${index + 1}`;
  const given = {
    name,
    method: method === 'GET' ? undefined : method,
    path: pathOf(path),
    headers: headers.length > 0 ? Object.fromEntries(headers.map(([key, value]) => [key, textOf(value)])) : undefined,
    body: body && bodyOf(body),
    status,
  };
  const isPage = isFlightPage(request);
  return [
    around(`${isPage || keep.length + contains.length > 0 ? `const ${res} = ` : ''}send(`, given, ');'),
    isPage && `if (${res}.status < 300 && !faresOf(${res})) fail('no flights');`,
    ...contains.map(({ header, text }) => {
      const place = header ? headerValue(header, res) : `${res}.body`;
      return `if (!String(${place} ?? '').includes(${quoted(text)})) fail('not in the reply');`;
    }),
    ...keep.map((each) => keeping(each, res)),
  ];
}

/** `book-a-seat` becomes `sendBookASeat`. Names that would come out alike are numbered. */
function functionNames(journeys: readonly Journey[]): string[] {
  const names = journeys.map(({ name }) =>
    (name.match(/[a-z\d]+/gi) ?? []).map((word) => word.charAt(0).toUpperCase() + word.slice(1)).join(''),
  );
  const isPlain = (name: string): boolean => name !== '' && names.indexOf(name) === names.lastIndexOf(name);
  return names.map((name, index) => `send${name}${isPlain(name) ? '' : `_${index + 1}`}`);
}

function journeyFunction({ steps }: Journey, name: string): string {
  return block(
    `function ${name}()`,
    uses(steps, 'n') && 'const n = exec.scenario.iterationInTest + 1;',
    uses(steps, 'row') && 'const row = rows[exec.scenario.iterationInTest % rows.length];',
    steps.some(({ keep }) => keep.length > 0) && 'const kept = Object.create(null);',
    ...steps.flatMap(stepLines),
  );
}

function choosing(journeys: readonly Journey[], names: readonly string[]): string[] {
  const visits = journeys.map(({ name }, index) => `visit(${quoted(name)}, ${names[index]});`);
  if (visits.length === 1) return visits;
  let total = 0;
  const branches = journeys.map(({ weight }, index) => {
    total += weight;
    return `${index > 0 ? 'else ' : ''}${index < journeys.length - 1 ? `if (ticket < ${total}) ` : ''}${visits[index]}`;
  });
  return [`const ticket = Math.random() * ${total};`, ...branches];
}

/** The rows stand in the script, so that it needs no other file. Only the columns that it uses are there. */
function rowsOf({ columns, rows }: Csv, steps: readonly Request[]): string {
  const used = new Set(steps.flatMap(placeholdersOf).flatMap((each) => (each.kind === 'row' ? each.column : [])));
  const records = rows.map((row) => Object.fromEntries([...used].map((key) => [key, row[columns.indexOf(key)]])));
  return around("const rows = new SharedArray('rows', () => ", records, ');', 0);
}

function visiting(scenario: Scenario, metrics: ReadonlySet<Metric>, hasPage: boolean): string {
  const bySteps = judgesSteps(scenario);
  const hasFares = hasPage && (metrics.has('fareCount') || metrics.has('degraded'));
  return parts(
    lines(
      '// An arrival counts once, however many steps it has.',
      block(
        'function visit(request, journey)',
        'replies = [];',
        'let isServed = true;',
        lines('try {', indented('journey();'), block('} catch', 'isServed = false;')),
        `record({ request${bySteps ? ", kind: 'arrival'" : ''} }, replies, isServed);`,
        bySteps &&
          "replies.forEach((r, i) => record({ request: r.name, kind: 'step' }, [r], isServed || i < replies.length - 1));",
      ),
    ),
    block(
      'function record(tags, sent, isServed)',
      'const isLimited = sent.some((reply) => reply.isLimited);',
      'const ms = sent.reduce((sum, { res }) => sum + res.timings.duration, 0);',
      hasFares && 'const fares = sent.flatMap(({ res }) => faresOf(res) ?? []);',
      ...recording(metrics, {
        ms: 'ms',
        usedFallback: "sent.some(({ res }) => 'X-Fallback' in res.headers)",
        tags: 'tags',
        hasFares,
      }),
    ),
  );
}

export function requestParts(scenario: Scenario, metrics: ReadonlySet<Metric>, stageTag: string | false): string {
  const journeys = journeysOf(scenario);
  const steps = journeys.flatMap((journey) => journey.steps);
  const names = functionNames(journeys);
  const hasPage = steps.some(isFlightPage);
  const isRandom = journeys.length > 1 || uses(steps, 'random', 'pick');
  return parts(
    scenario.csv !== undefined && uses(steps, 'row') && rowsOf(scenario.csv, steps),
    lines(uses(steps, 'random') && RANDOM, uses(steps, 'pick') && PICK),
    block(
      'export default function ()',
      stageTag,
      isRandom && `randomSeed(${(scenario.seed ?? 1) * 1_000_000} + exec.scenario.iterationInTest);`,
      ...choosing(journeys, names),
    ),
    ...journeys.map((journey, index) => journeyFunction(journey, names[index] ?? '')),
    SEND,
    visiting(scenario, metrics, hasPage),
    steps.some(({ path }) => typeof path[0] === 'object') && PATH_OF,
    hasPage && FARES_OF,
  );
}
