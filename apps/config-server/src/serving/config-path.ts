import { CodedError } from '#libs/core';
import type { Coordinates } from '../backends/backend.js';

export type Format = 'properties' | 'yml' | 'yaml' | 'json';

/** What a GET asks for. `name` and `profile` are as they were sent, commas included. */
export type ConfigPath = Coordinates & { readonly name: string; readonly profile: string } & (
    | { readonly kind: 'environment' }
    | { readonly kind: 'rendering'; readonly format: Format }
    | { readonly kind: 'file'; readonly file: string }
  );

export const FORMS =
  'Ask for /{name}/{profile}[/{label}[/{file}]], or for [/{label}]/{name}-{profile}.yml, .properties or .json';
const MAX_NAMES = 16;
const RENDERING = /^(.+)-([^-]+)\.(properties|ya?ml|json)$/;
const PROFILE = /^[\p{L}\p{N}](?:[\p{L}\p{N}_.+@-]*[\p{L}\p{N}])?$/u;

function refuse(problem: string): never {
  throw new CodedError('BAD_PATH', problem);
}

function decoded(segment: string): string {
  try {
    return decodeURIComponent(segment);
  } catch {
    return refuse('The path has a malformed percent escape');
  }
}

/** Names end up in file paths. Hidden files, such as `.env` and all in `.git`, are never served. */
function checked(what: string, text: string): string {
  const path = text.replaceAll('(_)', '/');
  const isSafe =
    !/[\\:*{}\p{Cc}]/u.test(path) &&
    path.split(what === 'label' ? /[/,]/ : '/').every((step) => step !== '' && !step.startsWith('.'));
  if (isSafe) return path;
  return refuse(
    `The ${what} ${JSON.stringify(text)} is not allowed: no part may be empty, start with a dot, or hold \\ : * { }`,
  );
}

function listOf(what: string, text: string): string[] {
  const items = text.split(',').map((item) => item.trim());
  return items.length > MAX_NAMES ? refuse(`A request may name at most ${MAX_NAMES} ${what}s`) : items;
}

function coordinates(name: string, profile: string, label?: string): Coordinates & { name: string; profile: string } {
  const profiles = listOf('profile', profile);
  const invalid = profiles.find((each) => !PROFILE.test(each));
  if (invalid !== undefined)
    refuse(`The profile ${JSON.stringify(invalid)} may only hold letters, digits and inner - _ . + @`);
  if (label !== undefined) listOf('label', label);
  const applications = listOf('name', name).map((each) => checked('name', each));
  return {
    name: name.replaceAll('(_)', '/'),
    profile,
    applications,
    profiles,
    label: label && checked('label', label),
  };
}

/** Reads the path of a GET, below the server's prefix. Undefined if it has none of the forms. */
export function parseConfigPath(path: string, useDefaultLabel: boolean): ConfigPath | undefined {
  const segments = path.split('/').filter(Boolean).map(decoded);
  const [first = '', second, third, ...rest] = segments;

  const [, name, profile, format] = (segments.length <= 2 && RENDERING.exec(second ?? first)) || [];
  if (name && profile) {
    return { kind: 'rendering', format: format as Format, ...coordinates(name, profile, second && first) };
  }
  if (second === undefined) return undefined;
  if (third !== undefined && useDefaultLabel) {
    return { kind: 'file', file: checked('file', [third, ...rest].join('/')), ...coordinates(first, second) };
  }
  if (rest.length > 0)
    return { kind: 'file', file: checked('file', rest.join('/')), ...coordinates(first, second, third) };
  if (third === undefined && /\.(?:properties|ya?ml|json)$/.test(second)) return undefined;
  return { kind: 'environment', ...coordinates(first, second, third) };
}
