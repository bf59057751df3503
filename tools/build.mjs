// Mirrors the source folders into dist/: TypeScript is compiled, and templates, styles and the like are copied.
// Types are not checked here (`npm run typecheck` does that), which keeps a first start to a few seconds.
import { once } from 'node:events';
import { copyFileSync, mkdirSync, readdirSync, readFileSync, rmSync, statSync, writeFileSync } from 'node:fs';
import { dirname, join } from 'node:path';
import { Worker } from 'node:worker_threads';

const SOURCE_FOLDERS = ['apps', 'libs', 'bench'];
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

/** Compiles in a worker, so that a long-lived `tarmac up` does not keep the compiler in memory. */
async function compile(root, files) {
  const worker = new Worker(new URL('compile.mjs', import.meta.url), { workerData: { root, files } });
  await once(worker, 'exit');
}

/** Builds the files that changed since the last build, and removes the output of those that are gone. */
export async function build(root, report) {
  const stampFile = join(root, 'dist', '.stamps.json');
  const compilerStamp = stampOf(join(root, 'tsconfig.base.json'));
  const before = readStamps(stampFile);
  const present = readdirSync(root).filter((name) => SOURCE_FOLDERS.includes(name));
  const sources = present.flatMap((folder) => [...sourceFiles(root, folder)]);
  const now = Object.fromEntries(sources.map((source) => [source, `${stampOf(join(root, source))}/${compilerStamp}`]));
  const changed = sources.filter((source) => before[source] !== now[source]);
  const gone = Object.keys(before).filter((source) => !(source in now));
  if (changed.length + gone.length === 0) return;

  report(`Building ${changed.length} ${changed.length === 1 ? 'file' : 'files'}...`);
  for (const source of gone) rmSync(outputOf(root, source), { force: true });
  const files = changed.map((source) => ({ input: join(root, source), output: outputOf(root, source) }));
  for (const { input, output } of files) {
    mkdirSync(dirname(output), { recursive: true });
    if (!input.endsWith('.ts')) copyFileSync(input, output);
  }
  await compile(
    root,
    files.filter(({ input }) => input.endsWith('.ts')),
  );
  writeFileSync(stampFile, JSON.stringify(now));
}
