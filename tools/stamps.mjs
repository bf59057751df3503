// What is built and what is not. Each project's output has a record of the source that it was made from, so dist/ is
// judged the same way whether this build wrote it or Nx restored it from its cache.
import { createHash } from 'node:crypto';
import { existsSync, readdirSync, readFileSync } from 'node:fs';
import { basename, join } from 'node:path';
import { fileURLToPath } from 'node:url';

const SOURCE_FOLDERS = ['apps', 'libs', 'bench'];
const NOT_BUILT = /spec\.tsx?$|\.d\.ts$|\.md$|^project\.json$|^test$|^node_modules$|^\./;
/** Besides the source, these decide what the build makes. */
const RECIPE = ['tsconfig.base.json', 'package.json', 'package-lock.json'];
const TOOLS = ['compile.mjs', 'bundle-app.mjs', 'bundle-page.mjs'].map((name) => new URL(name, import.meta.url));

/** In the image. Compose mounts the checkout's apps/ there, of which all but the user's services came built. */
const CONTAINER_WORKSPACE = fileURLToPath(new URL('../workspace', import.meta.url));

const hashOf = (content) => createHash('sha1').update(content).digest('base64url');
const contentOf = (file) => (existsSync(file) ? readFileSync(file, 'utf8') : '');

function readRecord(file) {
  try {
    return JSON.parse(readFileSync(file, 'utf8'));
  } catch {
    return {};
  }
}

/** A project is a folder of apps/, or one that has a project.json. */
function* walk(root, folder, project) {
  const isApp = /^apps\/[^/]+$/.test(folder);
  if (isApp && root === CONTAINER_WORKSPACE && !existsSync(join(root, folder, 'service.json'))) return;
  const entries = readdirSync(join(root, folder), { withFileTypes: true });
  if (isApp || entries.some(({ name }) => name === 'project.json')) project = folder;
  for (const entry of entries.filter(({ name }) => !NOT_BUILT.test(name))) {
    const file = `${folder}/${entry.name}`;
    if (entry.isDirectory()) yield* walk(root, file, entry.name === 'src' ? (project ?? folder) : project);
    else if (project) yield { project, file };
  }
}

/** The files that the build reads, as paths below the root, by the folder of their project. */
export function sourcesByProject(root) {
  const projects = new Map();
  for (const folder of SOURCE_FOLDERS.filter((name) => existsSync(join(root, name)))) {
    for (const { project, file } of walk(root, folder)) projects.set(project, [...(projects.get(project) ?? []), file]);
  }
  return projects;
}

/** A `page` runs in a browser, a `service` is the user's own, and an `app` is one of the platform's. */
export function kindOf(root, project) {
  const has = (file) => existsSync(join(root, project, file));
  if (!project.startsWith('apps/') || project === 'apps/cli') return undefined;
  if (has('src/index.tsx')) return 'page';
  if (has('src/main.ts')) return has('service.json') ? 'service' : 'app';
}

export const stampFile = (root, project) => join(root, 'dist', project, '.stamps.json');
export const bundleRecordFile = (root, project) => join(root, 'dist', 'bundles', `${basename(project)}.json`);

/** The projects whose source differs from what was built, with the files that changed and those that are gone. */
export function staleProjects(root, projects) {
  const recipe = hashOf([...RECIPE.map((name) => join(root, name)), ...TOOLS].map(contentOf).join());
  return [...projects].flatMap(([project, files]) => {
    const before = readRecord(stampFile(root, project));
    const stamps = Object.fromEntries(files.map((file) => [file, hashOf(readFileSync(join(root, file))) + recipe]));
    const changed = files.filter((file) => before[file] !== stamps[file]);
    const gone = Object.keys(before).filter((file) => !(file in stamps));
    return changed.length + gone.length > 0 ? [{ project, stamps, changed, gone }] : [];
  });
}

/** Changes whenever one of these projects is built from other source. */
export const builtStamp = (root, projects) => hashOf(projects.map((it) => contentOf(stampFile(root, it))).join());

/** The projects that an app's imports led to when it was last built, its own included. */
export const projectsUsedBy = (root, app) => readRecord(bundleRecordFile(root, app)).uses ?? [];

export function needsBundling(root, project) {
  const { uses = [], stamp } = readRecord(bundleRecordFile(root, project));
  return kindOf(root, project) !== undefined && stamp !== builtStamp(root, uses);
}
