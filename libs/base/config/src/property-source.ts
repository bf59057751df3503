import { CodedError } from '#libs/core';

export interface Property {
  readonly value: string | number | boolean;
  /** How a number is written when JavaScript would print it otherwise: `1.0`, or an integer past 2^53. */
  readonly text?: string;
  /** Where the value starts in its file, as `line:column`. */
  readonly origin?: string;
}

/** One layer of settings: a file, the command line, the environment. Its keys are flat, such as `a.b[0].c`. */
export interface PropertySource {
  readonly name: string;
  readonly properties: ReadonlyMap<string, Property>;
}

/** The one source whose keys are written as environment variables. */
export const ENVIRONMENT = 'systemEnvironment';

export class SettingsError extends CodedError<'INVALID_SETTING' | 'BROKEN_CONFIG_FILE' | 'CONFIG_UNAVAILABLE'> {}

export function brokenFile(file: string, line: number, problem: string): SettingsError {
  return new SettingsError('BROKEN_CONFIG_FILE', `${file}, line ${line}: ${problem}`);
}

export const lineAt = (text: string, offset: number): number => text.slice(0, offset).split('\n').length;

export const textOf = (property: Property): string => property.text ?? String(property.value);

export const lineOf = (property: Property): number => Number.parseInt(property.origin ?? '1');

export function placeOf(source: PropertySource, property: Property): string {
  return property.origin === undefined ? source.name : `${source.name}, line ${lineOf(property)}`;
}

/** Makes a source of plain values, flat or nested. */
export function sourceOf(name: string, values: Readonly<Record<string, unknown>>): PropertySource {
  const properties = new Map<string, Property>();
  const add = (key: string, value: unknown): void => {
    if (typeof value === 'string' || typeof value === 'number' || typeof value === 'boolean') {
      properties.set(key, { value });
    } else if (value === null || (Array.isArray(value) && value.length === 0)) {
      properties.set(key, { value: '' });
    } else if (Array.isArray(value)) {
      value.forEach((item, index) => add(`${key}[${index}]`, item));
    } else if (typeof value === 'object') {
      for (const [child, item] of Object.entries(value)) add(childKey(key, child), item);
    }
  };
  add('', values);
  return { name, properties };
}

export function childKey(parent: string, child: string): string {
  return parent === '' || child.startsWith('[') ? parent + child : `${parent}.${child}`;
}
