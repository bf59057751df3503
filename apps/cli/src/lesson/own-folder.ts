import { dirname, join } from 'node:path';
import type { DataFolder } from '../state/data-folder.js';
import { workspace } from '../workspace/workspace.js';

/**
 * Where the user's own lessons are: beside their services, in the checkout or the workspace of an installed copy. Settings
 * that are kept somewhere else take the lessons along, as they do the scenarios.
 */
export function ownLessonsFolder(data: DataFolder, configFolder?: string): string {
  const isElsewhere = configFolder !== undefined && configFolder !== join(data.path, 'config');
  return join(isElsewhere ? dirname(configFolder) : workspace.root, 'lessons');
}
