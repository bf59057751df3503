import { stat } from 'node:fs/promises';
import { basename, dirname } from 'node:path';
import { z } from 'zod';
import { readSources } from '../files/config-file.js';
import { DiskFolder, pathOfLocation } from '../files/config-folder.js';
import { findSources } from '../files/find-sources.js';
import { MAX_FILE_BYTES } from '../files/limits.js';
import { ENVIRONMENT, type Property, type PropertySource, SettingsError, sourceOf } from '../property-source.js';
import { Snapshot } from '../snapshot.js';
import { bootSettings } from './client-settings.js';
import { isOffer } from './offers.js';

/** `--key=value` arguments. A repeated key makes a comma list, as in Spring, and a bare `--key` is true. */
function commandLine(argv: readonly string[]): PropertySource {
  const properties = new Map<string, Property>();
  for (const argument of argv.filter((each) => !isOffer(each))) {
    const [, key, value = 'true'] = /^--([^=]+)(?:=(.*))?$/s.exec(argument) ?? [];
    if (key === undefined) {
      if (argument === '--') continue;
      throw new SettingsError(
        'INVALID_SETTING',
        `Argument ${argv.indexOf(argument) + 1} is not of the form --key=value`,
      );
    }
    const earlier = properties.get(key);
    properties.set(key, { value: earlier ? `${earlier.value},${value}` : value });
  }
  return { name: 'commandLineArgs', properties };
}

function inlineJson(text: string): PropertySource {
  try {
    return sourceOf('spring.application.json', z.record(z.string(), z.unknown()).parse(JSON.parse(text)));
  } catch (cause) {
    throw new SettingsError('INVALID_SETTING', 'SPRING_APPLICATION_JSON must be one JSON object', { cause });
  }
}

/** What the process was started with, highest first. */
export function processSources(argv: readonly string[], env: Readonly<NodeJS.ProcessEnv>): PropertySource[] {
  const [args, variables] = [commandLine(argv), sourceOf(ENVIRONMENT, env)];
  const json = new Snapshot([args, variables]).get('spring.application.json');
  return json ? [args, inlineJson(json), variables] : [args, variables];
}

async function sourcesAt(location: string, name: string, profiles: readonly string[]): Promise<PropertySource[]> {
  const path = pathOfLocation(location);
  const stats = await stat(path).catch(() => undefined);
  if (stats?.isDirectory()) return findSources([new DiskFolder(path)], [name], profiles, ['bootstrap', 'application']);

  const folder = new DiskFolder(dirname(path));
  const variants = profiles.map((profile) =>
    basename(path).replace(/(?:\.[^.]*)?$/, (ending) => `-${profile}${ending}`),
  );
  const sources: PropertySource[] = [];
  for (const file of [basename(path), ...variants]) {
    const content = await folder.read(file, MAX_FILE_BYTES);
    if (content) sources.unshift(...(await readSources(folder.nameOf(file), content.bytes, profiles)));
    else if (file !== basename(path)) continue;
    else if (location.startsWith('optional:')) return [];
    else throw new SettingsError('CONFIG_UNAVAILABLE', `spring.config.location names ${path}, which does not exist`);
  }
  return sources;
}

/** The files that `spring.config.location` and `additional-location` name, highest first. */
export async function fileSources(
  view: Snapshot,
  name: string,
  profiles: readonly string[],
): Promise<PropertySource[]> {
  const { location, additionalLocation } = view.bind(bootSettings).config;
  const locations = [...location, ...additionalLocation].reverse();
  return (await Promise.all(locations.map((each) => sourcesAt(each, name, profiles)))).flat();
}
