import { SourceMap, type SourceMapPayload } from 'node:module';
import { type Bundle, bundle, locate, Mistake, stopCompiler } from '#libs/scripts';
import { LessonError } from '../lesson-error.js';
import { readText } from '../reader/files.js';

/** Stopping the compiler would break off another file's turn. */
let compiling: Promise<unknown> = Promise.resolve();

/** An error of the compiler's, or with `bundled` one that the code threw, at the line that its author wrote. */
export function mistakeIn(file: string, error: unknown, bundled?: Bundle): LessonError {
  if (error instanceof LessonError) return error;
  const found = bundled ? locate(error, new SourceMap(JSON.parse(bundled.map) as SourceMapPayload), file) : error;
  if (!(found instanceof Mistake)) return LessonError.of(file, error);
  return LessonError.at(found.file, found.line ?? 1, found.message.split('\n', 1).join());
}

/** Any code in a lesson's folder. */
export function compile(file: string): Promise<Bundle> {
  // A service is run by Node itself, so it may await at its top level.
  const format = file.endsWith('.mjs') ? 'esm' : 'cjs';
  const bundled = compiling.then(() => bundle(file, { text: readText(file), format }));
  compiling = bundled.finally(stopCompiler).catch(() => {});
  return bundled.catch((error) => Promise.reject(mistakeIn(file, error)));
}
