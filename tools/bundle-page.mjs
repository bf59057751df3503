// Bundles a page for the browser into dist/bundles/<name>/: src/index.tsx with its styles, the editor that it loads on
// demand, and the files beside them.
import { readdirSync } from 'node:fs';
import { basename, join } from 'node:path';
import { build } from 'esbuild';

export async function bundle(root, project) {
  const source = join(root, project, 'src');
  const entries = readdirSync(source).filter((name) => /^(index\.tsx|editor\.ts)$|\.(html|svg)$/.test(name));
  const { outputFiles, metafile } = await build({
    absWorkingDir: root,
    entryPoints: entries.map((name) => join(source, name)),
    outdir: join(root, 'dist', 'bundles', basename(project)),
    bundle: true,
    format: 'esm',
    external: ['/assets/*'],
    loader: { '.html': 'copy', '.svg': 'copy' },
    sourcemap: true,
    metafile: true,
    write: false,
    // A class that its CSS module does not have.
    logOverride: { 'import-is-undefined': 'error' },
    logLevel: 'silent',
  });
  const read = Object.keys(metafile.inputs).map((file) => join(root, file));
  return { outputs: outputFiles.map(({ path, contents }) => [path, contents]), read };
}
