import { build, type BuildFailure, type Message, type Metafile, stop } from 'esbuild';
import { CodedError } from '#libs/core';

/** `apps/gateway` for `apps/gateway/src/main.ts`. */
export const projectOf = (file: string): string => file.split('/', 2).join('/');

const entryOf = (app: string): string => `apps/${app}/src/main.ts`;

const MOST_ERRORS = 10;

const describe = ({ location, text }: Message): string =>
  location ? `${location.file}:${location.line}:${location.column + 1}: ${text}` : text;

async function readImports(root: string, apps: readonly string[]): Promise<Metafile['inputs']> {
  try {
    const { metafile } = await build({
      absWorkingDir: root,
      entryPoints: apps.map((app) => `./${entryOf(app)}`),
      tsconfig: 'tsconfig.base.json',
      bundle: true,
      splitting: true,
      packages: 'external',
      platform: 'node',
      format: 'esm',
      outdir: 'unused',
      write: false,
      metafile: true,
      logLevel: 'silent',
    });
    return metafile.inputs;
  } catch (cause) {
    const { errors } = cause as Partial<BuildFailure>;
    if (!errors) throw cause;
    throw new CodedError('BUILD_FAILED', errors.slice(0, MOST_ERRORS).map(describe).join('\n'), { cause });
  } finally {
    await stop();
  }
}

/**
 * The projects that each app imports, directly or not, its own included. Reading them finds what would keep an app
 * from loading before it is stopped for nothing: bad syntax, a missing file, or an import of a name that is not there.
 */
export async function projectsUsedBy(root: string, apps: readonly string[]): Promise<Map<string, Set<string>>> {
  const inputs = apps.length === 0 ? {} : await readImports(root, apps);
  const usedBy = (app: string): Set<string> => {
    const files = new Set([entryOf(app)]);
    for (const file of files) {
      for (const { path, external } of inputs[file]?.imports ?? []) if (!external) files.add(path);
    }
    return new Set([...files].map(projectOf));
  };
  return new Map(apps.map((app) => [app, usedBy(app)]));
}
