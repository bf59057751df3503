// Joins one of the platform's apps, and the packages that it starts with, into one script for runtime/run-bundle.cjs.
// An app is some 1,400 small files, and Node takes twice as long to find and read them as to run them.
import { existsSync, readFileSync } from 'node:fs';
import { isBuiltin } from 'node:module';
import { basename, isAbsolute, join, relative, sep } from 'node:path';
import { stripVTControlCharacters } from 'node:util';
import { rolldown } from 'rolldown';
import { transformSync } from 'rolldown/utils';
import { originalPlace } from './runtime/stack-traces.cjs';

/** Large, and needed late or never. These are loaded from node_modules when their turn comes. */
const LOADED_ON_DEMAND = [
  ...['@nestjs/platform-express', 'amqp-connection-manager', 'amqplib', 'esbuild', 'fast-xml-parser', 'ioredis'],
  ...['@grpc/grpc-js', 'jose', 'kafkajs', 'mongodb', 'prom-client', 'protobufjs', 'rate-limiter-flexible', 're2js'],
];
/** An app that needs its templates at once imports Handlebars, and gets it bundled. The others wait for a page. */
const isForOnePage = (id, kind) => id === 'handlebars' && kind === 'dynamic-import';
/** Also asked for by `createRequire`, which no bundler can follow. Node is given the bundle's copy, or it would load a second. */
const SHARED_WITH_NODE = ['typeorm'];
/** What run-bundle.cjs hands to the script. */
const SCOPE = ['require', '__filename', '__dirname', 'importMeta', 'importMetaOf', 'shareWithNode'];

const PACKAGE = /^(?![a-z]:[\\/])(@[^/]+\/)?\w[^/]*/i;
const MOST_ERRORS = 10;

/** A script has no `import`, so what stays outside is reached by `require`, at the moment when it is first needed. */
const packages = (dist) => ({
  name: 'packages',
  resolveId: {
    filter: { id: PACKAGE },
    async handler(id, importer, { kind }) {
      const isOutside = isBuiltin(id) || LOADED_ON_DEMAND.includes(PACKAGE.exec(id)[0]) || isForOnePage(id, kind);
      const found = isOutside ? null : await this.resolve(id, importer, { kind });
      if (found) return SHARED_WITH_NODE.includes(id) && !importer.startsWith('\0') ? `\0shared:${id}` : found;
      // What a package asks for in vain is optional. What an app asks for in vain is a mistake.
      if (!isOutside && importer.startsWith(dist)) return null;
      return kind === 'require-call' ? false : `\0outside:${id}`;
    },
  },
  load: {
    filter: { id: /(outside|shared):/ },
    handler(id) {
      const name = JSON.stringify(id.slice(id.indexOf(':') + 1));
      const loading = `module.exports = require(${name});`;
      return id.startsWith('\0shared:') ? `${loading} shareWithNode(${name}, module.exports);` : loading;
    },
  },
});

/** Each of our files keeps its source map, and its own `import.meta.url`, by which it finds its templates. */
const ownFiles = (dist) => ({
  name: 'own files',
  load(id) {
    if (!id.startsWith(dist) || !existsSync(`${id}.map`)) return null;
    return { code: readFileSync(id, 'utf8'), map: readFileSync(`${id}.map`, 'utf8') };
  },
  transform(code, id) {
    // The packages' lines would make the map five times as large, and as slow to read.
    if (!id.startsWith(dist)) return { code, map: { mappings: '' } };
    if (!code.includes('import.meta')) return null;
    const meta = `importMetaOf(${JSON.stringify(`../${relative(dist, id).replaceAll('\\', '/')}`)})`;
    return transformSync(id, code, { define: { 'import.meta': meta }, sourcemap: true, tsconfig: false });
  },
});

function describe(root, { id, loc, message }) {
  const text = stripVTControlCharacters(message)
    .split('\n')[0]
    .replace(/^\[\w+\] /, '');
  const place = loc && originalPlace(loc.file ?? id, loc.line, loc.column + 1);
  return place ? `${relative(root, place).replaceAll('\\', '/')}: ${text}` : text;
}

/**
 * A user's service runs as it was compiled, since its packages may be of any kind. Its imports are followed all the
 * same, which finds a missing file or name, and tells which libs it uses.
 */
export async function bundle(root, project, kind) {
  const dist = join(root, 'dist', sep);
  const script = `${basename(project)}.bundle.js`;
  const build = await rolldown({
    cwd: root,
    input: join(dist, project, 'src', 'main.js'),
    ...(kind === 'app' ? { plugins: [packages(dist), ownFiles(dist)] } : { external: PACKAGE }),
    // For 'node' the output would be a module, and Node 20 can keep compiled code only for a script.
    platform: 'neutral',
    resolve: { conditionNames: ['node'], mainFields: ['main'], symlinks: false },
    // Its paths lead to the source.
    tsconfig: false,
    transform: { define: { 'import.meta': 'importMeta' } },
    onLog: (level, log, handle) => void (log.code === 'UNRESOLVED_IMPORT' && handle('error', log)),
  });
  try {
    const { output } = await build.generate({
      file: join(dist, 'bundles', script),
      codeSplitting: false,
      polyfillRequire: false,
      postBanner: `'use strict'; (async function ({ ${SCOPE.join(', ')} }) {`,
      postFooter: '})',
      // Errors, logs and API docs show the names of classes.
      keepNames: true,
      // One dash would make V8 keep the whole text at two bytes a character, for as long as the app runs.
      minify: { compress: false, mangle: false, codegen: { removeWhitespace: false, asciiOnly: true } },
      comments: false,
      sourcemap: kind === 'app',
      sourcemapExcludeSources: true,
    });
    const files = [
      ...output.map(({ fileName, code, source }) => [fileName, code ?? source]),
      [`${basename(project)}.cjs`, `require('../../tools/runtime/run-bundle.cjs')(require.resolve('./${script}'));\n`],
    ];
    const outputs = kind === 'app' ? files.map(([name, content]) => [join(dist, 'bundles', name), content]) : [];
    return { outputs, read: (await build.watchFiles).filter(isAbsolute) };
  } catch (cause) {
    const errors = (cause.errors ?? [cause]).slice(0, MOST_ERRORS);
    throw new Error(errors.map((error) => describe(root, error)).join('\n'), { cause });
  } finally {
    await build.close();
  }
}
