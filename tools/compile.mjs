// The worker that turns TypeScript files into JavaScript, each on its own.
import { readFileSync, writeFileSync } from 'node:fs';
import { createRequire } from 'node:module';
import { join } from 'node:path';
import { workerData } from 'node:worker_threads';

// `import` would first scan all 9 MB of the compiler for its exports.
const ts = createRequire(import.meta.url)('typescript');

const MOST_ERRORS = 10;

const { root, files } = workerData;
const { config } = ts.readConfigFile(join(root, 'tsconfig.base.json'), ts.sys.readFile);
const { options } = ts.convertCompilerOptionsFromJson({ ...config.compilerOptions, module: 'ESNext' }, root);
const host = { getCanonicalFileName: (name) => name, getCurrentDirectory: () => root, getNewLine: () => '\n' };

// Nothing is written unless all of them compile, so an error leaves the last build whole.
const results = files.map(({ input, output }) => {
  const settings = { fileName: input, compilerOptions: options, reportDiagnostics: true };
  const { outputText, diagnostics } = ts.transpileModule(readFileSync(input, 'utf8'), settings);
  return { output, outputText, diagnostics };
});
const errors = results.flatMap(({ diagnostics }) => diagnostics);
if (errors.length > 0) throw new Error(ts.formatDiagnostics(errors.slice(0, MOST_ERRORS), host));
for (const { output, outputText } of results) writeFileSync(output, outputText);
