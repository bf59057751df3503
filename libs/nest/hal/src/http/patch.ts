import { applyPatch } from 'rfc6902';
import { z } from 'zod';
import { HttpError } from '#libs/nest';
import { asObject, JSON_TYPES, type RawBody, readJson } from './request-body.js';

const JSON_PATCH = 'application/json-patch+json';
export const PATCH_TYPES = [JSON_PATCH, 'application/merge-patch+json', ...JSON_TYPES];

const MAX_OPERATIONS = 100;

type Json = Record<string, unknown>;

/** Items are flat, so a pointer names one field and a value is never an object. */
const pointer = z.string('must be text').regex(/^\/[A-Za-z]\w*$/, 'must name one field, such as /airline');
const value = z.union([z.string(), z.number(), z.boolean(), z.null()], 'must be text or a number');
const operations = z
  .array(
    z.discriminatedUnion(
      'op',
      [
        z.object({ op: z.literal('add'), path: pointer, value }),
        z.object({ op: z.literal('replace'), path: pointer, value }),
        z.object({ op: z.literal('test'), path: pointer, value }),
        z.object({ op: z.literal('remove'), path: pointer }),
        z.object({ op: z.literal('move'), path: pointer, from: pointer }),
        z.object({ op: z.literal('copy'), path: pointer, from: pointer }),
      ],
      'must be add, remove, replace, move, copy or test',
    ),
    'must be an array of operations',
  )
  .max(MAX_OPERATIONS, `must have at most ${MAX_OPERATIONS} operations`);

function jsonPatch(current: Json, json: unknown): Json {
  const parsed = operations.safeParse(json);
  if (!parsed.success) {
    const { path = [], message } = parsed.error.issues[0] ?? {};
    throw new HttpError(400, `${['patch', ...path].join('.')} ${message}`);
  }
  const patched = { ...current };
  for (const operation of parsed.data) {
    const source = 'from' in operation ? operation.from : operation.path;
    if (operation.op !== 'add' && !Object.hasOwn(patched, source.slice(1))) {
      throw new HttpError(400, `The patch cannot ${operation.op} ${source}: there is no such field.`);
    }
    const [error] = applyPatch(patched, [operation]);
    if (error) throw new HttpError(409, `The patch's ${operation.op} of ${operation.path} failed. ${error.message}`);
  }
  return patched;
}

/** What a JSON Patch or a merge patch makes of an item's JSON. */
export function patchJson(current: Json, body: RawBody | undefined): Json {
  const json = readJson(body, PATCH_TYPES);
  return body?.mediaType === JSON_PATCH ? jsonPatch(current, json) : { ...current, ...asObject(json) };
}
