// Makes stack traces name the line in the .ts file. Node's --enable-source-maps would read every map at the start and
// keep it. This reads one when a stack that passes through its file is first shown.
const { readFileSync, statSync } = require('node:fs');
const { SourceMap } = require('node:module');
const { dirname, resolve } = require('node:path');
const { fileURLToPath } = require('node:url');

/** Both are bounded by the code that is loaded. A map is large, so the collector may take it. */
const [maps, places] = [new Map(), new Map()];
/** The size of a running bundle. If it has been built again since, its map would lead to the wrong files. */
const loadedSizes = new Map();

function mapOf(file) {
  const map = maps.get(file)?.deref() ?? new SourceMap(JSON.parse(readFileSync(`${file}.map`, 'utf8')));
  maps.set(file, new WeakRef(map));
  return map;
}

/** `file:line:column` in the source, or undefined for code that has no map. Lines and columns start at 1. */
function originalPlace(pathOrUrl, line, column) {
  try {
    const file = pathOrUrl.startsWith('file:') ? fileURLToPath(pathOrUrl) : pathOrUrl;
    if (loadedSizes.has(file) && loadedSizes.get(file) !== statSync(file).size) return undefined;
    const entry = mapOf(file).findEntry(line - 1, column - 1);
    if (entry.generatedLine !== line - 1) return undefined;
    return `${resolve(dirname(file), entry.originalSource)}:${entry.originalLine + 1}:${entry.originalColumn + 1}`;
  } catch {
    return undefined;
  }
}

function translate(stack, frame) {
  const [file, line, column] = [frame.getFileName(), frame.getLineNumber(), frame.getColumnNumber()];
  if (!file || file.startsWith('node:')) return stack;
  const place = `${file}:${line}:${column}`;
  if (!places.has(place)) places.set(place, originalPlace(file, line, column) ?? place);
  return stack.replace(place, () => places.get(place));
}

const format = Error.prepareStackTrace;
Error.prepareStackTrace = (error, frames) => frames.reduce(translate, format(error, frames));

module.exports = { loadedSizes, originalPlace };
