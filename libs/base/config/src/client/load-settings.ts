import { type Clock, type Logger, systemClock } from '#libs/core';
import { activeProfiles, profileSettings } from '../profiles.js';
import { type PropertySource, sourceOf } from '../property-source.js';
import { type Loaded, Settings } from '../settings.js';
import { Snapshot } from '../snapshot.js';
import { bootSettings, clientSettings } from './client-settings.js';
import { ConfigClient } from './config-client.js';
import { decryptSources } from './decrypt-sources.js';
import { fileSources, processSources } from './local-sources.js';
import { offeredSources } from './offers.js';

interface LoadOptions {
  /** The app's name, unless `spring.application.name` gives another. */
  readonly name: string;
  /** The lowest source, flat or nested. */
  readonly defaults?: Readonly<Record<string, unknown>>;
  /** The arguments after the script's name; this process's unless set. */
  readonly argv?: readonly string[];
  readonly env?: Readonly<NodeJS.ProcessEnv>;
  readonly log: Logger;
  readonly clock?: Clock;
}

type Sources = readonly PropertySource[];
type Fetch = (profiles: readonly string[]) => Promise<Sources>;

/** Where the server's values rank. Outside import mode the server itself decides, through three flags that it sends. */
function rank(remote: Sources, started: Sources, files: Sources, isImported: boolean): Sources {
  const { allowOverride, overrideNone, overrideSystemProperties } = new Snapshot(remote).bind(clientSettings);
  if (allowOverride && overrideNone) return [...started, ...files, ...remote];
  if (isImported || (allowOverride && !overrideSystemProperties)) return [...started, ...remote, ...files];
  return [...remote, ...started, ...files];
}

/** Reads an app's settings from its arguments, its environment, the config server, local files and its defaults. */
export async function loadSettings(options: LoadOptions): Promise<Settings> {
  const { argv = process.argv.slice(2), env = process.env, log, clock = systemClock } = options;
  const started = processSources(argv, env);
  const defaults = sourceOf('defaultProperties', { 'spring.application.name': options.name, ...options.defaults });
  const viewOf = (...layers: Sources[]): Snapshot => new Snapshot([...started, ...layers.flat(), defaults]);
  const nameIn = (view: Snapshot): string => view.bind(bootSettings).application.name || options.name;
  const orDefault = (profiles: string[]): string[] =>
    profiles.length > 0 ? profiles : viewOf().bind(profileSettings).default;
  const readFiles = (profiles: readonly string[]): Promise<Sources> =>
    fileSources(viewOf(), nameIn(viewOf()), profiles);

  const localProfiles = activeProfiles(viewOf(await readFiles([])));
  const localView = viewOf(await readFiles(orDefault(localProfiles)));
  const client = new ConfigClient(localView, nameIn(localView), log, clock);

  const load = async (fetch: Fetch): Promise<Loaded> => {
    let profiles = localProfiles;
    let remote = client.isEnabled ? await fetch(orDefault(profiles)) : [];
    // The server's files may switch on more profiles, which have files of their own.
    const widened = activeProfiles(viewOf(remote, await readFiles([])));
    if (widened.join() !== profiles.join()) {
      profiles = widened;
      if (client.isEnabled) remote = await fetch(orDefault(profiles));
    }
    const ranked = rank(remote, started, await readFiles(orDefault(profiles)), client.isImported);
    const sources = decryptSources([...ranked, defaults], log);
    return { sources: [...sources, ...offeredSources(argv, sources)], profiles };
  };

  const first = await load((profiles) => client.fetchAtStart(profiles));
  const origin = {
    reload: () => load((profiles) => client.fetch(profiles)),
    servers: () => client.servers(),
    health: () => client.health(),
  };
  return new Settings(first, origin, log);
}
