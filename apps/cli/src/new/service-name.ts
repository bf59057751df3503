import { existsSync } from 'node:fs';
import { join } from 'node:path';
import { CodedError } from '#libs/core';
import { LAUNCHER, ALL_APPS } from '#libs/sandbox';
import { namesIn } from '../state/names-in.js';

const MOST_CHARACTERS = 40;

/** The name is a folder, a file, a host name, a path at the gateway and part of a setting's key, all at once. */
const WELL_FORMED = /^[a-z][a-z\d]*(-[a-z\d]+)*$/;

/** Names that would make a service, but not one that works. */
const RESERVED: readonly (readonly [RegExp, string])[] = [
  [/^(api|limited|actuator|routes|zuul|zuullimiterpolicy|swagger-ui)$/, 'the gateway uses that path'],
  [/^direct-flight-/, 'the gateway gives no route to names that start with "direct-flight-"'],
  [/^application(-|$)|(^|-)(default|docker)$/, 'its settings would be taken for those of other apps'],
  [/^(test|dist|target|constructor)$/, 'the build tools give that name a meaning of their own'],
  [/^(con|prn|aux|nul|com\d|lpt\d)$/, 'Windows has no folders of that name'],
];

const SETTINGS_ENDINGS = ['.yml', '.yaml', '.properties', '.xml'];

function suggestionFor(name: string): string {
  const words = name.replace(/([a-z\d])([A-Z])/g, '$1-$2').toLowerCase();
  const suggestion = words.replace(/[\s_.-]+/g, '-').replace(/^-|-$/g, '');
  return WELL_FORMED.test(suggestion) ? suggestion : 'seat-service';
}

/** What has the name already. Nx wants the names of all projects to differ, wherever they are. */
function ownerOf(name: string, root: string, configFolder: string): string | undefined {
  if (name === LAUNCHER || ALL_APPS.some((app) => app.name === name || app.service === name)) {
    return 'it is a part of the sandbox';
  }
  // On macOS and Windows, names that differ only in case are one file.
  const entryIn = (folder: string, wanted: string): string[] =>
    namesIn(folder).flatMap((entry) => (entry.toLowerCase() === wanted ? join(folder, entry) : []));
  const groups = namesIn(join(root, 'libs')).map((group) => join('libs', group));
  const [path] = [
    ...['apps', 'libs', ...groups].flatMap((folder) => entryIn(join(root, folder), name)),
    ...[join(root, name, 'project.json')].filter((file) => existsSync(file)),
    ...SETTINGS_ENDINGS.flatMap((ending) => entryIn(configFolder, name + ending)),
  ];
  return path && `there is ${path}`;
}

/** Throws unless a new service can have this name. */
export function checkServiceName(name: string, root: string, configFolder: string): void {
  if (name.length > MOST_CHARACTERS) {
    const message = `A service's name has at most ${MOST_CHARACTERS} characters, and this one has ${name.length}.`;
    throw new CodedError('BAD_NAME', message);
  }
  const refused = `A service cannot be called ${JSON.stringify(name)}`;
  if (!WELL_FORMED.test(name)) {
    const rule = 'Start with a letter, and use a to z, digits and single hyphens';
    throw new CodedError('BAD_NAME', `${refused}. ${rule}, as in "${suggestionFor(name)}".`);
  }
  const reason = ownerOf(name, root, configFolder) ?? RESERVED.find(([pattern]) => pattern.test(name))?.[1];
  if (reason) throw new CodedError('NAME_TAKEN', `${refused}: ${reason}. Choose another name. Nothing was changed.`);
}
