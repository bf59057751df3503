import { existsSync, readdirSync } from 'node:fs';

/** What a folder holds, and nothing for one that is not there. */
export const namesIn = (folder: string): string[] => (existsSync(folder) ? readdirSync(folder) : []);
