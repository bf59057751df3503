import { distance } from 'fastest-levenshtein';
import type { z } from 'zod';
import { AntPattern, type Logger } from '#libs/core';
import { isIndex, kebabCase, parseKey, relaxed } from '../keys.js';
import { ENVIRONMENT, placeOf, type PropertySource } from '../property-source.js';
import { isScalar, shapeOf } from './schema-shape.js';
import { definedSections } from './section.js';

/** The steps of a known key; `*` is any one name and `**` any rest. */
type KeyShape = readonly string[];

const MAX_SCHEMA_DEPTH = 16;
const MAX_WARNINGS = 50;

/** Keys that tune Java itself, or a library that only exists there. */
const JVM_ONLY = [
  'server.{tomcat,jetty,undertow,netty,servlet}',
  'spring.{jpa,jmx,aop,main,mvc,jackson,thymeleaf,devtools,autoconfigure,threads,servlet,output}',
  'spring.datasource.{driver-class-name,type,tomcat,dbcp2,jndi-name}',
  'spring.cloud.{bootstrap,refresh,compatibility-verifier,stream}',
  'management.endpoints.jmx',
  'logging.{config,logback,log4j2,pattern}',
  'feign.{httpclient,okhttp}',
].flatMap((group) => {
  const [stem = '', endings = ''] = group.split(/[{}]/);
  return endings.split(',').map((ending) => patternOf([...stepsOf(stem + ending), '**']));
});

function stepsOf(key: string): string[] {
  return parseKey(key).map(({ text }) => text);
}

/** Indexes are left out, so that `a[0].b` is known wherever `a.b` is. */
function pathOf(steps: KeyShape): string {
  return steps
    .filter((step) => !isIndex(step))
    .map((step) => relaxed(step).replaceAll('\n', ''))
    .join('\n');
}

function patternOf(shape: KeyShape): AntPattern {
  return new AntPattern(pathOf(shape), '\n');
}

function shapesOf(schema: z.core.$ZodType, above: KeyShape): KeyShape[] {
  const shape = shapeOf(schema);
  if (shape.kind === 'any' || above.length > MAX_SCHEMA_DEPTH) return [[...above, '**']];
  switch (shape.kind) {
    case 'object': {
      const fields = Object.entries(shape.fields).flatMap(([name, field]) =>
        shapesOf(field, [...above, kebabCase(name)]),
      );
      return [...fields, ...(shape.others ? shapesOf(shape.others, [...above, '*']) : [])];
    }
    case 'record':
      return isScalar(shapeOf(shape.values)) ? [[...above, '**']] : shapesOf(shape.values, [...above, '*']);
    case 'array':
      return shapesOf(shape.items, above);
    case 'union':
      return shape.options.flatMap((option) => shapesOf(option, above));
    default:
      return [above];
  }
}

/** `zuul` is one product's namespace, while `spring`, `spring.cloud` and `tarmac` each hold many. */
function namespaceOf(steps: KeyShape): string {
  const [first = '', second] = steps.map(relaxed);
  const isShared = ['spring', 'tarmac', 'management', 'eureka'].includes(first);
  return pathOf(steps.slice(0, first === 'spring' && second === 'cloud' ? 3 : isShared ? 2 : 1));
}

function nearest(steps: KeyShape, known: readonly KeyShape[]): { key: string; edits: number } {
  const names = steps.filter((step) => !isIndex(step));
  const path = pathOf(names).slice(0, 200);
  const candidates = known.map((shape) => {
    const filled = shape.flatMap((step, at) =>
      step === '**' ? names.slice(at) : step === '*' ? (names[at] ?? step) : step,
    );
    return { key: filled.join('.'), edits: distance(path, pathOf(filled)) };
  });
  return candidates.reduce((best, next) => (next.edits < best.edits ? next : best), { key: '', edits: Infinity });
}

/** Finds keys that nothing reads, which are mostly typing mistakes. Each is reported once. */
export class UnknownKeys {
  private readonly reported = new Set<string>();
  private readonly readKeys = new Set<string>();
  private readonly listedPrefixes = new Set<string>();
  private readonly boundPrefixes = new Map<string, Set<z.core.$ZodType>>();

  noteRead(key: string): void {
    this.readKeys.add(key);
  }

  noteListed(prefix: string): void {
    this.listedPrefixes.add(prefix);
  }

  noteBound(prefix: string, schema: z.core.$ZodType): void {
    this.boundPrefixes.set(prefix, (this.boundPrefixes.get(prefix) ?? new Set()).add(schema));
  }

  report(sources: readonly PropertySource[], log: Logger): void {
    const declared = this.declaredKeys();
    const known = [...declared, ...this.keysReadByName(declared)];
    const patterns = known.map(patternOf);
    const namespaces = [...new Set(declared.map(namespaceOf))];
    const referenced = new Set(sources.flatMap(placeholderNames));
    const jvmOnly: string[] = [];
    let warnings = 0;
    for (const source of sources.filter(({ name }) => name !== ENVIRONMENT)) {
      for (const [key, property] of source.properties) {
        const steps = stepsOf(key);
        const path = pathOf(steps);
        if (this.reported.has(path) || referenced.has(path) || property.value === '' || warnings >= MAX_WARNINGS)
          continue;
        if (patterns.some((pattern) => pattern.matches(path))) continue;
        this.reported.add(path);
        if (JVM_ONLY.some((pattern) => pattern.matches(path))) {
          jvmOnly.push(key);
          continue;
        }
        const guess = nearest(steps, declared);
        const isNearMiss = guess.edits <= 2 && path.length > 10;
        if (!isNearMiss && !namespaces.includes(namespaceOf(steps))) continue;
        warnings++;
        log.warn(`${placeOf(source, property)}: ${key} is not a known setting. The nearest is ${guess.key}`);
      }
    }
    if (jvmOnly.length > 0) log.info(`These settings have no meaning outside the JVM: ${jvmOnly.join(', ')}`);
  }

  private declaredKeys(): KeyShape[] {
    const defined = definedSections.flatMap(({ prefix, alsoUnder, schema }) =>
      [prefix, ...alsoUnder].flatMap((place) => shapesOf(schema, stepsOf(place))),
    );
    const bound = [...this.boundPrefixes].flatMap(([prefix, schemas]) =>
      [...schemas].flatMap((schema) => shapesOf(schema, stepsOf(prefix))),
    );
    return [...defined, ...bound];
  }

  /** Listing a prefix makes all below it known, unless a schema describes that prefix more closely. */
  private keysReadByName(declared: readonly KeyShape[]): KeyShape[] {
    const paths = declared.map(pathOf);
    const listed = [...this.listedPrefixes]
      .map(stepsOf)
      .filter((steps) => steps.length > 0 && !paths.some((path) => path.startsWith(`${pathOf(steps)}\n`)));
    return [...[...this.readKeys].map(stepsOf), ...listed.map((steps) => [...steps, '**'])];
  }
}

function placeholderNames({ properties }: PropertySource): string[] {
  return [...properties.values()].flatMap(({ value }) =>
    Array.from(String(value).matchAll(/\$\{([^:${}]+)/g), ([, name = '']) => pathOf(stepsOf(name))),
  );
}
