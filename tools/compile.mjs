// Turns each TypeScript file into JavaScript and a source map, on its own. Templates, styles and the like are copied.
import { readFileSync } from 'node:fs';
import { createRequire } from 'node:module';
import { dirname, join, relative } from 'node:path';

// `import` would first scan all 9 MB of the compiler for its exports.
const ts = createRequire(import.meta.url)('typescript');

const MOST_ERRORS = 10;

export function outputsOf(root, source) {
  const output = join(root, 'dist', source.replace(/\.ts$/, '.js'));
  return source.endsWith('.ts') ? [output, `${output}.map`] : [output];
}

function describe(source, { file, start, messageText }) {
  const place = file?.getLineAndCharacterOfPosition(start);
  const where = place ? `${source}:${place.line + 1}:${place.character + 1}` : 'tsconfig.base.json';
  return `${where}: ${ts.flattenDiagnosticMessageText(messageText, '\n')}`;
}

/** Returns the content of each output, by its path. */
export function compile(root, sources) {
  const { config } = ts.readConfigFile(join(root, 'tsconfig.base.json'), ts.sys.readFile);
  // An installed package has no other copy of the source, which lessons show.
  const settings = { ...config.compilerOptions, module: 'ESNext', sourceMap: true, inlineSources: true };
  const { options: compilerOptions } = ts.convertCompilerOptionsFromJson(settings, root);
  const [outputs, errors] = [new Map(), []];
  for (const source of sources) {
    const fileName = join(root, source);
    const [output, mapFile] = outputsOf(root, source);
    const content = readFileSync(fileName);
    const result = mapFile && ts.transpileModule(`${content}`, { fileName, compilerOptions, reportDiagnostics: true });
    outputs.set(output, result?.outputText ?? content);
    if (!result) continue;
    errors.push(...result.diagnostics.map((diagnostic) => describe(source, diagnostic)));
    const original = relative(dirname(output), fileName).replaceAll('\\', '/');
    outputs.set(mapFile, JSON.stringify({ ...JSON.parse(result.sourceMapText), sources: [original] }));
  }
  if (errors.length > 0) throw new Error(errors.slice(0, MOST_ERRORS).join('\n'));
  return outputs;
}
