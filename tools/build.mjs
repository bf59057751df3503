// Mirrors the source folders into dist/: TypeScript is compiled, and templates, styles and the like are copied.
// Then each of the platform's apps is joined into one file, which is what runs.
// Types are not checked here (`npm run typecheck` does that), which keeps a first start to a few seconds.
import { once } from 'node:events';
import {
  copyFileSync,
  existsSync,
  mkdirSync,
  readdirSync,
  readFileSync,
  rmSync,
  statSync,
  writeFileSync,
} from 'node:fs';
import { dirname, join } from 'node:path';
import { Worker } from 'node:worker_threads';

const SOURCE_FOLDERS = ['apps', 'libs', 'bench'];
/** Besides the source, these decide what is in a bundle. */
const BUNDLE_INPUTS = ['package-lock.json', 'tools/bundle.mjs'];
const NOT_BUILT = /spec\.ts$|\.d\.ts$|\.md$|^project\.json$|^test$|^node_modules$|^\./;

function* sourceFiles(root, folder) {
  for (const entry of readdirSync(join(root, folder), { withFileTypes: true })) {
    if (NOT_BUILT.test(entry.name)) continue;
    const path = `${folder}/${entry.name}`;
    if (entry.isDirectory()) yield* sourceFiles(root, path);
    else yield path;
  }
}

function stampOf(file) {
  const { size, mtimeMs } = statSync(file);
  return `${size}:${mtimeMs}`;
}

function readStamps(file) {
  try {
    return JSON.parse(readFileSync(file, 'utf8'));
  } catch {
    return {};
  }
}

const outputOf = (root, source) => join(root, 'dist', source.replace(/\.ts$/, '.js'));

/** A long-lived `tarmac up` must not keep the compiler in memory. */
async function runInWorker(script, workerData) {
  await once(new Worker(new URL(script, import.meta.url), { workerData }), 'exit');
}

/** A mark for each file that the build reads, by its path, which changes whenever the file does. */
export function sourceStamps(root) {
  const compilerStamp = stampOf(join(root, 'tsconfig.base.json'));
  const present = readdirSync(root).filter((name) => SOURCE_FOLDERS.includes(name));
  const sources = present.flatMap((folder) => [...sourceFiles(root, folder)]);
  const files = [...sources, ...BUNDLE_INPUTS.filter((file) => existsSync(join(root, file)))];
  return Object.fromEntries(files.map((file) => [file, `${stampOf(join(root, file))}/${compilerStamp}`]));
}

/** Builds the files that changed since the last build, and removes the output of those that are gone. */
export async function build(root, report) {
  const stampFile = join(root, 'dist', '.stamps.json');
  const before = readStamps(stampFile);
  const now = sourceStamps(root);
  const changed = Object.keys(now).filter((source) => before[source] !== now[source]);
  const gone = Object.keys(before).filter((source) => !(source in now));
  if (changed.length + gone.length === 0) return;

  report(`Building ${changed.length} ${changed.length === 1 ? 'file' : 'files'}...`);
  const files = changed
    .filter((source) => !BUNDLE_INPUTS.includes(source))
    .map((source) => ({ input: join(root, source), output: outputOf(root, source) }));
  for (const { output } of files) mkdirSync(dirname(output), { recursive: true });
  // First, so that a syntax error leaves the other files as they were.
  await runInWorker('compile.mjs', { root, files: files.filter(({ input }) => input.endsWith('.ts')) });
  for (const { input, output } of files) if (!input.endsWith('.ts')) copyFileSync(input, output);
  for (const stale of gone.map((source) => outputOf(root, source))) {
    if (!files.some(({ output }) => output === stale)) rmSync(stale, { force: true });
  }
  await runInWorker('bundle.mjs', { root, changed: [...changed, ...gone] });
  writeFileSync(stampFile, JSON.stringify(now));
}
