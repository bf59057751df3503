// `node tools/rebuild.mjs [project folder]`: the build itself. `nx build` runs it for one project, `npm start` for all.
// It mirrors the source into dist/, and then bundles the apps. Types are not checked, which keeps a first start short.
import { existsSync, mkdirSync, readdirSync, readFileSync, writeFileSync } from 'node:fs';
import { rename, rm } from 'node:fs/promises';
import { dirname, join, relative } from 'node:path';
import { setTimeout as delay } from 'node:timers/promises';
import {
  bundleRecordFile,
  builtStamp,
  kindOf,
  needsBundling,
  sourcesByProject,
  staleProjects,
  stampFile,
} from './stamps.mjs';

const root = process.cwd();
const allProjects = sourcesByProject(root);
const [only] = process.argv.slice(2);
const projects = new Map([...allProjects].filter(([project]) => project === (only ?? project)));

/** An app that starts just now, or a second build, must find a whole file. */
async function write(file, content) {
  mkdirSync(dirname(file), { recursive: true });
  writeFileSync(`${file}.${process.pid}`, content);
  // On Windows, a virus scanner holds a new file for a moment.
  for (let tries = process.platform === 'win32' ? 50 : 1; ; await delay(100)) {
    try {
      return await rename(`${file}.${process.pid}`, file);
    } catch (error) {
      if (--tries === 0) throw error;
    }
  }
}

async function mirror(stale) {
  if (stale.length === 0) return;
  const { compile, outputsOf } = await import('./compile.mjs');
  // A page is bundled straight from its source. Nothing is written unless all files compile, so the last build stays whole.
  const sources = stale.flatMap(({ project, changed }) => (kindOf(root, project) === 'page' ? [] : changed));
  const outputs = compile(root, sources);
  for (const { project, gone } of stale) {
    const isKnown = existsSync(stampFile(root, project));
    const unwanted = isKnown ? gone.flatMap((file) => outputsOf(root, file)) : [join(root, 'dist', project)];
    for (const path of unwanted) await rm(path, { recursive: true, force: true, maxRetries: 5 });
  }
  for (const [file, content] of outputs) await write(file, content);
  for (const { project, stamps } of stale) await write(stampFile(root, project), JSON.stringify(stamps));
}

/** A bundle is a copy of other people's code, so their licences go with it. */
function licencesOf(inputs) {
  const folders = new Set(inputs.flatMap((file) => /^.*node_modules\/(@[^/]+\/)?[^/]+/.exec(file)?.[0] ?? []));
  const textsIn = (folder) =>
    readdirSync(join(root, folder))
      .filter((name) => /^(licen[cs]e|notice)/i.test(name))
      .map((name) => readFileSync(join(root, folder, name), 'utf8'));
  const chapterOf = (folder) => [`== ${folder.split('node_modules/').at(-1)}`, ...textsIn(folder)].join('\n\n');
  return [...folders].sort().map(chapterOf).join('\n');
}

async function bundle(project) {
  const kind = kindOf(root, project);
  const { bundle } = await import(kind === 'page' ? './bundle-page.mjs' : './bundle-app.mjs');
  const stampsBefore = new Map([...allProjects.keys()].map((it) => [it, builtStamp(root, [it])]));
  const { outputs, read } = await bundle(root, project, kind);
  const inputs = read.map((file) =>
    relative(root, file)
      .replaceAll('\\', '/')
      .replace(/^dist\//, ''),
  );
  const uses = [...allProjects.keys()].filter((it) => inputs.some((file) => file.startsWith(`${it}/`)));
  const record = bundleRecordFile(root, project);
  if (outputs.length > 0) await write(record.replace(/json$/, 'licences.txt'), licencesOf(inputs));
  for (const [file, content] of outputs) await write(file, content);
  // If a second build has changed the input meanwhile, there is no stamp, and the next build bundles again.
  const isCurrent = uses.every((it) => stampsBefore.get(it) === builtStamp(root, [it]));
  await write(record, JSON.stringify({ uses, stamp: isCurrent && builtStamp(root, uses) }));
}

try {
  if (only && projects.size === 0) throw new Error(`${only} is not the folder of a project with source to build.`);
  await mirror(staleProjects(root, projects));
  for (const project of projects.keys()) if (needsBundling(root, project)) await bundle(project);
} catch (error) {
  console.error(error.message);
  process.exitCode = 1;
}
