// The worker that turns TypeScript files into JavaScript, each on its own.
import { readFileSync, writeFileSync } from 'node:fs';
import { createRequire } from 'node:module';
import { join } from 'node:path';
import { workerData } from 'node:worker_threads';

// `import` would first scan all 9 MB of the compiler for its exports.
const ts = createRequire(import.meta.url)('typescript');

const { root, files } = workerData;
const { config } = ts.readConfigFile(join(root, 'tsconfig.base.json'), ts.sys.readFile);
const { options } = ts.convertCompilerOptionsFromJson({ ...config.compilerOptions, module: 'ESNext' }, root);
const host = { getCanonicalFileName: (name) => name, getCurrentDirectory: () => root, getNewLine: () => '\n' };

for (const { input, output } of files) {
  const settings = { fileName: input, compilerOptions: options, reportDiagnostics: true };
  const { outputText, diagnostics } = ts.transpileModule(readFileSync(input, 'utf8'), settings);
  if (diagnostics.length > 0) throw new Error(ts.formatDiagnostics(diagnostics, host));
  writeFileSync(output, outputText);
}
