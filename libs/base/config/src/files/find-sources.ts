import { activeProfiles } from '../profiles.js';
import type { PropertySource } from '../property-source.js';
import { Snapshot } from '../snapshot.js';
import { EXTENSIONS, readSources } from './config-file.js';
import type { ConfigFolder } from './config-folder.js';
import { MAX_FILE_BYTES } from './limits.js';

/** Each item once, at its last place, the last one first. */
const lastFirst = <T>(items: readonly T[]): T[] => [...new Set(items.toReversed())];

async function readFiles(
  folders: readonly ConfigFolder[],
  files: readonly string[],
  profiles: readonly string[],
): Promise<PropertySource[]> {
  const sources: PropertySource[] = [];
  for (const folder of folders) {
    const contents = await Promise.all(files.map((file) => folder.read(file, MAX_FILE_BYTES)));
    for (const [at, file] of files.entries()) {
      const content = contents[at];
      if (content) sources.push(...(await readSources(folder.nameOf(file), content.bytes, profiles)));
    }
  }
  return sources;
}

/**
 * The sources for some applications and profiles, highest first. A profile's files beat plain ones. After that the
 * later profile wins, then the later folder, then the later name; the shared ones are below the others.
 */
export async function findSources(
  folders: readonly ConfigFolder[],
  applications: readonly string[],
  askedProfiles: readonly string[],
  shared: readonly string[] = ['application'],
): Promise<PropertySource[]> {
  const names = lastFirst([...shared, ...applications]);
  const read = (suffix: string, profiles: readonly string[]): Promise<PropertySource[]> => {
    const files = names.flatMap((name) => EXTENSIONS.map((extension) => name + suffix + extension));
    return readFiles(folders.toReversed(), files, profiles);
  };

  // The plain files may bring in more profiles, and with them more of their own documents.
  let plain = await read('', askedProfiles);
  const profiles = activeProfiles(new Snapshot(plain), askedProfiles);
  if (profiles.join() !== askedProfiles.join()) plain = await read('', profiles);

  const sources: PropertySource[] = [];
  for (const profile of profiles.toReversed()) sources.push(...(await read(`-${profile}`, profiles)));
  return [...new Map([...sources, ...plain].map((source) => [source.name, source])).values()];
}
