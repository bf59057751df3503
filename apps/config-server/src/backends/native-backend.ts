import { stat } from 'node:fs/promises';
import { dirname, join } from 'node:path';
import { DiskFolder, pathOfLocation, SettingsError } from '#libs/config';
import type { Logger } from '#libs/core';
import type { NativeSettings } from '../server-settings.js';
import { Backend, type Coordinates, expandLocation, type Located } from './backend.js';

const PLACEHOLDER = /\{(?:application|profile|label)\}/;

interface Location {
  readonly pattern: string;
  /** The folder above the first placeholder. Nothing outside it is read. */
  readonly root: string;
  readonly isOptional: boolean;
}

function locationOf(written: string): Location {
  const pattern = pathOfLocation(written);
  const placeholder = PLACEHOLDER.exec(pattern);
  const root = placeholder ? dirname(pattern.slice(0, placeholder.index + 1)) : pattern;
  return { pattern, root, isOptional: written.startsWith('optional:') };
}

/** Serves folders on disk, read anew for every request. */
export class NativeBackend extends Backend {
  readonly description: string;
  private readonly locations: readonly Location[];

  constructor(
    private readonly settings: NativeSettings,
    log: Logger,
  ) {
    super();
    const skipped = settings.searchLocations.filter((written) => written.startsWith('optional:classpath'));
    for (const written of skipped) log.warn(`${written} has no effect: there is no classpath here`);
    this.locations = settings.searchLocations.filter((written) => !skipped.includes(written)).map(locationOf);
    this.description = this.locations.map(({ pattern }) => pattern).join(', ');
  }

  get roots(): string[] {
    return [...new Set(this.locations.map(({ root }) => root))];
  }

  async open(): Promise<void> {
    for (const { root, isOptional } of this.locations) {
      if (isOptional || (await stat(root).catch(() => undefined))?.isDirectory()) continue;
      const fix = 'Create it, or name another in spring.cloud.config.server.native.search-locations';
      throw new SettingsError('CONFIG_UNAVAILABLE', `There is no config folder at ${root}. ${fix}`);
    }
  }

  async locate(coordinates: Coordinates): Promise<Located> {
    // A folder that has gone must not look like one whose settings were all deleted.
    await this.open();
    const { defaultLabel, addLabelLocations, version } = this.settings;
    const labels = (coordinates.label ?? defaultLabel ?? 'master').split(',');
    const locations = this.locations.filter(({ isOptional }) => !(isOptional && coordinates.withoutOptional));
    const plain = locations.flatMap(({ pattern, root }) =>
      expandLocation(pattern, coordinates, labels).map((path) => new DiskFolder(path, root)),
    );
    const labelled = locations
      .filter(({ pattern, root }) => addLabelLocations && pattern === root)
      .flatMap(({ root }) => labels.map((label) => new DiskFolder(join(root, label), root)));
    return { folders: [...plain, ...labelled], version };
  }
}
