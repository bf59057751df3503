// The worker that joins each of the platform's apps, and the packages that it starts with, into dist/bundles/<app>.cjs.
// An app is some 1,400 small files, and Node takes twice as long to find and read them as to run them.
import { existsSync, mkdirSync, readdirSync, readFileSync, realpathSync, renameSync, writeFileSync } from 'node:fs';
import { join, relative } from 'node:path';
import { workerData } from 'node:worker_threads';

/** Large, and needed late or never. These are loaded from node_modules when their turn comes. */
const LOADED_ON_DEMAND = [
  ...['amqp-connection-manager', 'amqplib', 'esbuild', 'fast-xml-parser', 'ioredis', 'jose', 'mongodb'],
  ...['prom-client', 'protobufjs', 'rate-limiter-flexible', 're2js'],
];

/** What Nest would use if it were installed. */
const NOT_INSTALLED = [
  ...['@fastify/multipart', '@fastify/static', '@fastify/view', '@nestjs/platform-express', '@nestjs/websockets'],
  ...['class-transformer', 'class-validator'],
];

const NO_SCHEMAS = `module.exports = () => () => { throw new Error('tools/bundle.mjs leaves out route schemas'); };`;

/** What a package loads at every start though no app uses it, and what stands in for it. */
const UNUSED = [
  { by: '@nestjs/core', path: /^@nestjs\/microservices/, standIn: 'module.exports = {};' },
  { by: 'fastify', path: /^@fastify\/(ajv|fast-json-stringify)-compiler$/, standIn: NO_SCHEMAS },
  // Nest's own logger is replaced. One of these names `Headers`, which makes Node load all of `fetch`; one loads ICU.
  { by: '@nestjs/common', path: /\/redact\.util\.js$/, standIn: 'export const createRedactor = () => undefined;' },
  {
    by: '@nestjs/common',
    path: /\/format-log-timestamp\.util\.js$/,
    standIn: 'export const formatLogTimestamp = () => new Date().toISOString();',
  },
  { by: 'zod', path: /\/locales\/index\.js$/, standIn: 'export {};' },
];

const slashed = (path) => path.replaceAll('\\', '/');

const leaveOutUnused = {
  name: 'leave out unused',
  setup({ onResolve, onLoad }) {
    for (const { by, path: filter, standIn } of UNUSED) {
      onResolve({ filter }, ({ path, importer }) =>
        slashed(importer).includes(`/node_modules/${by}/`) ? { path, namespace: 'unused', pluginData: standIn } : null,
      );
    }
    onLoad({ filter: /./, namespace: 'unused' }, ({ pluginData }) => ({ contents: pluginData }));
  },
};

/** CommonJS has neither `import.meta` nor a top-level `await`. A file's URL stays its own, so it finds its templates. */
const asCommonJs = (dist) => ({
  name: 'as CommonJS',
  setup({ onLoad }) {
    onLoad({ filter: /[\\/]dist[\\/](apps|libs)[\\/].*\.js$/ }, ({ path }) => {
      if (!path.startsWith(dist)) return null;
      const contents = readFileSync(path, 'utf8')
        .replaceAll('createRequire(import.meta.url)(', 'require(')
        .replace(/(?<!['"`])\bimport\.meta\b/g, () => `metaOf(${JSON.stringify(slashed(relative(dist, path)))})`)
        .replace(/^await runService\(/m, 'void runService(');
      return { contents };
    });
  },
});

const PRELUDE = `'use strict';
const bundleUrl = require('node:url').pathToFileURL(__filename).href;
const metaOf = (file) => ({ url: new URL('../' + file, bundleUrl).href });`;

/**
 * Bundling renames classes, and errors and API docs show their names, so `keepNames` puts them back. It does the same
 * for each closure whenever one is made, which would slow every request. This keeps it to classes.
 */
function keepOnlyClassNames(code) {
  const helper = /^var __name = (.*)$/m;
  if (!helper.test(code)) throw new Error("esbuild's __name helper has changed its form.");
  return code
    .replace(helper, 'var __name = (closure) => closure, __className = $1')
    .replaceAll('__name(this, ', '__className(this, ');
}

/** One dash in a comment would make V8 keep the whole text at two bytes a character, for as long as the app runs. */
const asAscii = (code) =>
  code.replace(/[\u0080-\uffff]/g, (character) => `\\u${character.charCodeAt(0).toString(16).padStart(4, '0')}`);

/** A bundle is a copy of other people's code, so their licences go with it. */
function licencesOf(root, inputs) {
  const folders = new Set(
    Object.keys(inputs).flatMap((file) => /^.*node_modules\/(@[^/]+\/)?[^/]+/.exec(file)?.[0] ?? []),
  );
  const textsIn = (folder) =>
    readdirSync(join(root, folder))
      .filter((name) => /^(licen[cs]e|notice)/i.test(name))
      .map((name) => readFileSync(join(root, folder, name), 'utf8'));
  return [...folders].map((folder) => [`== ${folder.split('node_modules/').at(-1)}`, ...textsIn(folder)].join('\n\n'));
}

/** Bundles the apps that the `changed` files bear on. A user's own services run as they were compiled. */
async function bundle(folder, changed) {
  const root = realpathSync(folder);
  const dist = join(root, 'dist');
  const entryOf = (app) => join(dist, 'apps', app, 'src', 'main.js');
  const isTouched = (app) => changed.some((file) => file.startsWith(`apps/${app}/`) || !/^(apps|bench)\//.test(file));
  const isOwn = (app) => existsSync(join(root, 'apps', app, 'service.json'));
  const apps = (existsSync(join(dist, 'apps')) ? readdirSync(join(dist, 'apps')) : []).filter(
    (app) => app !== 'cli' && existsSync(entryOf(app)) && !isOwn(app) && isTouched(app),
  );
  if (apps.length === 0) return;

  const { build, stop } = await import('esbuild');
  const { outputFiles, metafile } = await build({
    absWorkingDir: root,
    entryPoints: Object.fromEntries(apps.map((app) => [app, entryOf(app)])),
    outdir: join(dist, 'bundles'),
    outExtension: { '.js': '.cjs' },
    bundle: true,
    platform: 'node',
    // An ES module would load every package that stays outside at once.
    format: 'cjs',
    // Not tsconfig.json, whose paths lead to the source.
    tsconfigRaw: {},
    preserveSymlinks: true,
    external: [...LOADED_ON_DEMAND, ...NOT_INSTALLED],
    plugins: [leaveOutUnused, asCommonJs(dist)],
    banner: { js: PRELUDE },
    define: { 'import.meta.url': 'bundleUrl' },
    keepNames: true,
    metafile: true,
    write: false,
    logLevel: 'silent',
  }).finally(stop);

  mkdirSync(join(dist, 'bundles'), { recursive: true });
  for (const { path, text } of outputFiles) {
    const { inputs } = metafile.outputs[slashed(relative(root, path))];
    writeFileSync(path.replace(/cjs$/, 'licences.txt'), licencesOf(root, inputs).join('\n'));
    // An app that starts just now must find a whole file.
    writeFileSync(`${path}.${process.pid}`, asAscii(keepOnlyClassNames(text)));
    renameSync(`${path}.${process.pid}`, path);
  }
}

await bundle(workerData.root, workerData.changed);
