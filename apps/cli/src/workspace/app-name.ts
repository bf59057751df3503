import { CodedError } from '#libs/core';
import { ALL_APPS, LAUNCHER } from '#libs/sandbox';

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

function suggestionFor(name: string): string {
  const words = name.replace(/([a-z\d])([A-Z])/g, '$1-$2').toLowerCase();
  const suggestion = words.replace(/[\s_.-]+/g, '-').replace(/^-|-$/g, '');
  return WELL_FORMED.test(suggestion) ? suggestion : 'seat-service';
}

/** Throws unless a new service or program can have this name. `ownerOf` says what else has it already, if anything has. */
export function checkAppName(name: string, ownerOf: (name: string) => string | undefined): void {
  if (name.length > MOST_CHARACTERS) {
    const message = `A service's name has at most ${MOST_CHARACTERS} characters, and this one has ${name.length}.`;
    throw new CodedError('BAD_NAME', message);
  }
  const refused = `A service cannot be called ${JSON.stringify(name)}`;
  if (!WELL_FORMED.test(name)) {
    const rule = 'Start with a letter, and use a to z, digits and single hyphens';
    throw new CodedError('BAD_NAME', `${refused}. ${rule}, as in "${suggestionFor(name)}".`);
  }
  const isShipped = name === LAUNCHER || ALL_APPS.some((app) => app.name === name || app.service === name);
  const reason = isShipped
    ? 'it is a part of the sandbox'
    : (ownerOf(name) ?? RESERVED.find(([pattern]) => pattern.test(name))?.[1]);
  if (reason) throw new CodedError('NAME_TAKEN', `${refused}: ${reason}. Choose another name. Nothing was changed.`);
}
