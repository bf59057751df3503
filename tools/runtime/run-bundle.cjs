// Runs an app's bundle. V8's compiled code is kept from one start to the next, so that it need not be parsed again.
const { createHash } = require('node:crypto');
const { accessSync, constants, mkdirSync, readFileSync, renameSync, writeFileSync } = require('node:fs');
const { createRequire } = require('node:module');
const { basename, dirname, join } = require('node:path');
const { pathToFileURL } = require('node:url');
const { cachedDataVersionTag } = require('node:v8');
const vm = require('node:vm');
const { loadedSizes } = require('./stack-traces.cjs');

const SEAL_BYTES = 20;

/** V8 checks only the length of the source, and trusts the cache. The seal tells when either is not what it was. */
const sealOf = (source, cache) => createHash('sha1').update(process.version).update(source).update(cache).digest();

function readCache(file, source) {
  try {
    const content = readFileSync(file);
    const cache = content.subarray(SEAL_BYTES);
    return sealOf(source, cache).equals(content.subarray(0, SEAL_BYTES)) ? cache : undefined;
  } catch {
    return undefined;
  }
}

function writeCache(file, source, script) {
  try {
    mkdirSync(dirname(file), { recursive: true });
    accessSync(dirname(file), constants.W_OK);
    const cache = script.createCachedData();
    writeFileSync(`${file}.${process.pid}`, Buffer.concat([sealOf(source, cache), cache]));
    renameSync(`${file}.${process.pid}`, file);
  } catch {
    // The folder may be read-only. The app then compiles at every start, as any other does.
  }
}

/** The cache is among the packages, whether Tarmac is their project or one of them. The tag stands for V8 and its flags. */
function cacheFileOf(bundle) {
  const root = join(bundle, '../../..');
  const packages = basename(dirname(root)) === 'node_modules' ? dirname(root) : join(root, 'node_modules');
  return join(packages, '.cache', 'tarmac', `${basename(bundle)}.${cachedDataVersionTag()}`);
}

/** What Node gives to a module, for a script. bundle-app.mjs names these. */
function scopeOf(bundle) {
  const require = createRequire(bundle);
  const importMetaOf = (path) => ({ url: new URL(path, pathToFileURL(bundle)).href });
  const shareWithNode = (name, exports) => (require.cache[require.resolve(name)] ??= { exports, loaded: true });
  const importMeta = importMetaOf('');
  return { require, __filename: bundle, __dirname: dirname(bundle), importMeta, importMetaOf, shareWithNode };
}

module.exports = async function runBundle(bundle) {
  const [source, cacheFile] = [readFileSync(bundle), cacheFileOf(bundle)];
  loadedSizes.set(bundle, source.length);
  const script = new vm.Script(source.toString(), {
    filename: bundle,
    cachedData: readCache(cacheFile, source),
    importModuleDynamically: vm.constants.USE_MAIN_CONTEXT_DEFAULT_LOADER,
  });
  const started = script.runInThisContext()(scopeOf(bundle));
  if (script.cachedDataRejected === false) return started;
  writeCache(cacheFile, source, script);
  await started;
  // By now the code of the start is compiled too. It is of no use if the app has changed V8's flags on the way.
  if (cacheFile === cacheFileOf(bundle)) writeCache(cacheFile, source, script);
};
