import { needsBody } from '../engine/answer.js';
import type { Body, Csv, Journey, Keep, Mix, Request, Template } from '../shared/mix.js';
import { type Field, type MixFields, ScenarioError } from '../shared/scenario.js';
import { type Names, readJsonTemplate, readTemplate } from './read-template.js';

const METHODS = ['GET', 'HEAD', 'OPTIONS', 'POST', 'PUT', 'PATCH', 'DELETE'] as const;
const REQUEST_KEYS = ['name', 'method', 'path', 'headers', 'body', 'status', 'contains'] as const;
const MOST_STEPS = 10;
const HEADER_NAME = /^[\w!#$%&'*+.^`|~-]+$/;
const CONNECTION_HEADER = /^(?:host|content-length|transfer-encoding|connection|keep-alive|upgrade|expect)$/;

type RequestFields = Record<(typeof REQUEST_KEYS)[number], Field>;

function readPath(field: Field, names: Names): Template {
  const parts = readTemplate(field, names);
  const [first = ''] = parts;
  const isOnGateway = typeof first === 'string' ? /^\/(?![/\\])/.test(first) : first.kind === 'kept';
  if (!isOnGateway) field.refuse("a path that starts with one /, as load goes only to this sandbox's gateway");
  return parts.map((part) => {
    if (typeof part !== 'string') return part;
    if (/[#\p{Cc}\p{Cs}]/u.test(part)) field.refuse('without # and control characters. %23 stands for a #');
    return part.replace(/[^\w!$%&'()*+,./:;=?@[\]~-]+/gu, encodeURIComponent);
  });
}

function readHeaders(field: Field, names: Names): Map<string, Template> {
  const headers = new Map<string, Template>();
  for (const [key, item] of field.optional()?.entries() ?? []) {
    const name = key.toLowerCase();
    if (!HEADER_NAME.test(name)) throw new ScenarioError(item.path, 'is not the name of a header');
    if (CONNECTION_HEADER.test(name)) item.refuse('left out, as the generator sets this header');
    if (headers.has(name)) item.refuse('given only once');
    const isPlain = typeof item.value === 'number' || typeof item.value === 'boolean';
    const value = isPlain ? [String(item.value)] : readTemplate(item, names);
    if (value.some((part) => typeof part === 'string' && /\p{Cc}/u.test(part))) item.refuse('one line of text');
    headers.set(name, value);
  }
  return headers;
}

/** Adds a content type to `headers` if they have none. */
function readBody(field: Field, names: Names, headers: Map<string, Template>): Body {
  const isText = typeof field.value === 'string';
  const usual = isText && !/^\s*(\{\s*"|\[)/.test(field.value) ? 'text/plain; charset=utf-8' : 'application/json';
  const type = headers.get('content-type') ?? [usual];
  headers.set('content-type', type);
  const says = (word: RegExp): boolean => type.some((part) => typeof part === 'string' && word.test(part));
  const escape = says(/json/i) ? 'json' : says(/x-www-form-urlencoded/i) ? 'form' : 'none';
  if (isText) return { text: readTemplate(field, names), escape };
  if (escape !== 'json') field.refuse('a text, as the content type is not JSON');
  return { json: readJsonTemplate(field, names) };
}

function readKeep([name, field]: [string, Field]): Keep {
  if (!/^[a-z]\w{0,99}$/i.test(name) || ['n', 'random', 'pick', 'row'].includes(name)) {
    throw new ScenarioError(field.path, 'needs a name of letters and digits, other than n, random, pick and row');
  }
  const [source, ...steps] = field
    .text()
    .replace(/\[(\d+)\]/g, '.$1')
    .split('.');
  if (source === 'body' && !steps.includes('')) return { name, field: steps };
  const header = steps.join('.').toLowerCase();
  if (source === 'header' && HEADER_NAME.test(header)) return { name, header };
  return field.refuse('a field of the reply, such as body.items.0.id, or a header, such as header.location');
}

function readStatus(field: Field): number[] {
  return (Array.isArray(field.value) ? field.list(1) : [field]).map((item) => item.whole(200, 599));
}

function readContains(field: Field): Request['contains'] {
  return field.entries().map(([place, item]) => {
    const text = typeof item.value === 'number' ? String(item.value) : item.text();
    if (place === 'body') return { text };
    const header = /^header\.(.+)/.exec(place)?.[1]?.toLowerCase() ?? '';
    if (HEADER_NAME.test(header)) return { header, text };
    throw new ScenarioError(item.path, 'is not a key here. Write body, or a header such as header.x-fallback');
  });
}

/** Reads one scenario's list, in which no name comes twice. */
class RequestReader {
  private readonly taken = new Set<string>();

  constructor(private readonly names: Omit<Names, 'kept'>) {}

  journey(item: Field): Journey {
    const weightIn = (field: Field): number => field.optional()?.whole(1, 1_000_000) ?? 1;
    const kept = new Set<string>();
    if (!item.entries().some(([key]) => key === 'steps')) {
      const given = item.keys(...REQUEST_KEYS, 'weight', 'steps');
      const request = this.request(given, kept, []);
      return { name: request.name, weight: weightIn(given.weight), steps: [request] };
    }
    const given = item.keys('name', 'weight', 'steps');
    const name = this.name(given.name);
    const steps = given.steps.list(1, MOST_STEPS).map((step) => {
      const fields = step.keys(...REQUEST_KEYS, 'keep');
      const request = this.request(fields, kept, fields.keep.optional()?.entries().map(readKeep) ?? []);
      for (const keep of request.keep) kept.add(keep.name);
      return request;
    });
    return { name, weight: weightIn(given.weight), steps };
  }

  private request(given: RequestFields, kept: ReadonlySet<string>, keep: readonly Keep[]): Request {
    const names = { ...this.names, kept };
    const name = this.name(given.name);
    const written = given.method.optional()?.text().toUpperCase() ?? 'GET';
    const method = METHODS.find((each) => each === written) ?? given.method.oneOf(METHODS);
    const path = readPath(given.path, names);
    const headers = readHeaders(given.headers, names);
    if (method === 'GET' || method === 'HEAD') given.body.optional()?.refuse(`left out, as the method is ${method}`);
    const body = given.body.optional() && readBody(given.body, names, headers);
    const status = given.status.optional() && readStatus(given.status);
    const contains = given.contains.optional() && readContains(given.contains);
    const request = { name, method, path, headers: [...headers], body, status, contains, keep };
    if (needsBody(request) && headers.has('accept-encoding'))
      given.headers.refuse('without Accept-Encoding, as the body of this reply is read');
    return request;
  }

  private name(field: Field): string {
    const name = field.label();
    if (this.taken.has(name)) field.refuse('a name that no other request has');
    this.taken.add(name);
    return name;
  }
}

/** Reads what a scenario sends, for `parseScenario`. `csv` is the content of the file that it names. */
export function readMix(given: MixFields, csv?: Csv): Mix {
  if (!given.requests.optional()) {
    (given.csv.optional() ?? given.seed.optional())?.refuse('left out, as the scenario has no `requests`');
    return {};
  }
  if (!csv) given.csv.optional()?.refuse("the path of a CSV file, from the scenario's folder");
  const seed = given.seed.optional()?.whole(0, 2 ** 32 - 1) ?? 1;
  const reader = new RequestReader({ columns: csv?.columns, seed });
  const requests = given.requests.list(1).map((item) => reader.journey(item));
  return { requests, seed, csv };
}
