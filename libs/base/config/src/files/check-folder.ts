import { readdir } from 'node:fs/promises';
import { extname, resolve } from 'node:path';
import { messageOf } from '#libs/core';
import { EXTENSIONS, readSources } from './config-file.js';
import { DiskFolder } from './config-folder.js';
import { MAX_FILE_BYTES } from './limits.js';

/** Reads every YAML and properties file at the top of a folder, and returns one message for each that is broken. */
export async function checkConfigFolder(path: string): Promise<string[]> {
  const folder = new DiskFolder(resolve(path));
  let files: string[];
  try {
    files = await readdir(path);
  } catch (error) {
    return [`The config folder ${resolve(path)} cannot be read: ${messageOf(error)}`];
  }
  // An XML file may be anything, such as a logback.xml that is served as a plain file.
  const isSettings = (file: string): boolean =>
    /^[^.]/.test(file) && extname(file) !== '.xml' && EXTENSIONS.includes(extname(file));
  const problems: string[] = [];
  for (const file of files.filter(isSettings).sort()) {
    try {
      const content = await folder.read(file, MAX_FILE_BYTES);
      if (content) await readSources(folder.nameOf(file), content.bytes, []);
    } catch (error) {
      problems.push(messageOf(error));
    }
  }
  return problems;
}
