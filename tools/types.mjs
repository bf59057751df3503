// Writes the declaration files of the package's exports. Only a package needs them, so a checkout's build does not.
import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import ts from 'typescript';

/** The source file behind each `tarmac/<name>`. */
export function publicEntries(root) {
  const { exports } = JSON.parse(readFileSync(join(root, 'package.json'), 'utf8'));
  const sourceOf = (types) => join(root, types.replace(/^\.\/dist\/(.*)\.d\.ts$/, '$1.ts'));
  const typed = Object.entries(exports).filter(([, { types }]) => types);
  return new Map(typed.map(([path, { types }]) => [`tarmac${path.slice(1)}`, sourceOf(types)]));
}

/** The exports, and all the source that they lead to. */
export function publicProgram(root, outDir = join(root, 'dist')) {
  const { config } = ts.readConfigFile(join(root, 'tsconfig.base.json'), ts.sys.readFile);
  const { options } = ts.parseJsonConfigFileContent({ ...config, files: [] }, ts.sys, root);
  return ts.createProgram([...publicEntries(root).values()], {
    ...options,
    declaration: true,
    emitDeclarationOnly: true,
    stripInternal: true,
    noCheck: true,
    rootDir: root,
    typeRoots: [join(root, 'node_modules', '@types')],
    outDir,
  });
}

/** Puts each declaration file beside its JavaScript in dist/, where `#libs/<name>` finds it too. */
export function emitTypes(root) {
  const { diagnostics } = publicProgram(root).emit();
  if (diagnostics.length > 0) throw new Error(ts.formatDiagnostics(diagnostics, ts.createCompilerHost({})));
}
