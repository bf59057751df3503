import { readFileSync, statSync } from 'node:fs';
import { z } from 'zod';
import { defineSettings, parsedText, type SettingsView } from '#libs/config';
import { AntPattern, messageOf } from '#libs/core';
import { mediaTypeOfFile } from '#libs/pages';
import { guards, parsePath, type RequestPath } from '#libs/proxy';
import type { Context, GatewayFilter } from '../context.js';
import { headerMap, headerName, headerValue } from '../header-settings.js';
import { placed } from '../order.js';
import { pathPattern } from './scope.js';

const LARGEST_FILE_BYTES = 2 ** 20;
const TEXT = 'text/plain;charset=UTF-8';

const file = parsedText((path) => {
  try {
    const stats = statSync(path);
    if (!stats.isFile()) throw new Error('it is not a file');
    if (stats.size > LARGEST_FILE_BYTES) throw new Error(`it is larger than the limit of ${LARGEST_FILE_BYTES} bytes`);
    return { bytes: readFileSync(path), type: mediaTypeOfFile(path) };
  } catch (cause) {
    throw new Error(`it cannot be served: ${messageOf(cause)}`, { cause });
  }
});

const staticResponse = z
  .object({
    path: pathPattern.describe("An Ant pattern, for the request's path or the one that a `forward:` leads to"),
    methods: z.array(headerName.toUpperCase()).describe('The methods it answers. All, unless set'),
    status: z.int().min(200).max(599).default(200).describe('The status'),
    contentType: headerValue.optional().describe("Plain text, or what the file's extension says, unless set"),
    headers: headerMap.describe('The other headers'),
    body: z.string().optional().describe('The body'),
    file: file.optional().describe('Or a file that holds it, read whenever the settings change'),
  })
  .refine(({ body, file }) => body === undefined || !file, 'takes a body or a file, not both');

const staticSettings = defineSettings(
  'zuul',
  z.object({
    staticResponses: z.record(z.string(), staticResponse).describe('Fixed replies; the first that matches is sent'),
  }),
);

/**
 * A refusal holds for every spelling of its path. Anything else is served only for the spellings that a route with the
 * same pattern would match, or it could be had without that route's sign-in and limits.
 */
function fits(pattern: AntPattern, status: number, path: RequestPath): boolean {
  return status >= 400 ? guards(pattern, path) : pattern.matchesSegments(path.segments, path.endsWithSlash);
}

export function staticResponseFilters(view: SettingsView): GatewayFilter[] {
  const responses = Object.values(view.bind(staticSettings).staticResponses);
  const prepared = responses.map(({ path, methods, status, contentType, headers, body, file }) => ({
    pattern: new AntPattern(path),
    methods: methods.includes('GET') ? [...methods, 'HEAD'] : methods,
    answer: {
      status,
      headers: { 'content-type': contentType ?? file?.type ?? TEXT, ...headers },
      body: file?.bytes ?? Buffer.from(body ?? ''),
    },
  }));
  function run(context: Context): void {
    if (context.response) return;
    const { method, target, targetPath, requestPath, settings } = context;
    const forwarded =
      target?.kind === 'forward' && !context.route?.cloud && parsePath(target.basePath + targetPath, settings);
    const found = prepared.find(
      ({ pattern, methods, answer }) =>
        (methods.length === 0 || methods.includes(method)) &&
        (fits(pattern, answer.status, requestPath) || (forwarded && guards(pattern, forwarded))),
    );
    if (!found) return;
    context.served.route ??= found.pattern.text;
    context.respond(found.answer);
  }
  return responses.length > 0 ? [{ ...placed('pre', 'StaticResponseFilter'), run }] : [];
}
