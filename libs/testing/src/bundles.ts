import { join } from 'node:path';
import { ROOT } from './processes.js';

/** The file that runs for one of the platform's apps. */
export const bundleOf = (app: string): string => join(ROOT, 'dist', 'bundles', `${app}.cjs`);
