import type { PropertySource } from '../property-source.js';
import { EXTENSIONS, readSources } from './config-file.js';
import type { ConfigFolder } from './config-folder.js';
import { MAX_FILE_BYTES } from './limits.js';

/** Each item once, at its last place, the last one first. */
const lastFirst = <T>(items: readonly T[]): T[] => [...new Set(items.toReversed())];

/**
 * The sources for some applications and profiles, highest first. A profile's files beat plain ones. After that the
 * later profile wins, then the later folder, then the later name; `application` is below every other name.
 */
export async function findSources(
  folders: readonly ConfigFolder[],
  applications: readonly string[],
  profiles: readonly string[],
): Promise<PropertySource[]> {
  const names = lastFirst(['application', ...applications]);
  const seen = new Set<string>();
  const sources: PropertySource[] = [];
  for (const suffix of [...lastFirst(profiles).map((profile) => `-${profile}`), '']) {
    for (const folder of folders.toReversed()) {
      const files = names.flatMap((name) => EXTENSIONS.map((extension) => name + suffix + extension));
      const contents = await Promise.all(files.map((file) => folder.read(file, MAX_FILE_BYTES)));
      for (const [at, file] of files.entries()) {
        const [name, content] = [folder.nameOf(file), contents[at]];
        if (!content || seen.has(name)) continue;
        seen.add(name);
        sources.push(...(await readSources(name, content.bytes, profiles)));
      }
    }
  }
  return sources;
}
