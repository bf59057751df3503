import type { FastifyInstance } from 'fastify';
import type { z } from 'zod';
import { messageOf, parseJson } from '#libs/core';
import { HttpError } from '#libs/nest';

export const MAX_BODY_BYTES = 256 * 1024;
export const JSON_TYPES = ['application/json', 'application/hal+json', 'application/vnd.hal+json'];

const MAX_ERRORS_SHOWN = 20;
const MAX_VALUE_SHOWN = 80;

/** It drops a byte order mark, and refuses bytes that are not UTF-8 instead of storing them as question marks. */
const utf8 = new TextDecoder('utf-8', { fatal: true });

export interface RawBody {
  readonly mediaType: string;
  readonly bytes: Uint8Array;
}

/** Leaves every body unread until a pipe takes it, which knows the media types of its route. */
export function acceptRawBodies(fastify: FastifyInstance): void {
  fastify.removeAllContentTypeParsers();
  fastify.addContentTypeParser('*', { parseAs: 'buffer', bodyLimit: MAX_BODY_BYTES }, ({ headers }, bytes, done) =>
    done(null, { mediaType: (headers['content-type']?.split(';')[0] ?? '').trim().toLowerCase(), bytes }),
  );
}

export function readJson(body: RawBody | undefined, mediaTypes: readonly string[]): unknown {
  if (!body?.bytes.length) throw new HttpError(400, 'The request has no body. Send JSON.');
  const { mediaType, bytes } = body;
  if (!mediaTypes.includes(mediaType)) {
    throw new HttpError(415, `Content-Type is "${mediaType}", but must be one of ${mediaTypes.join(', ')}.`);
  }
  try {
    return parseJson(utf8.decode(bytes));
  } catch (error) {
    throw new HttpError(400, `The body is not valid JSON in UTF-8: ${messageOf(error)}`);
  }
}

export function asObject(json: unknown): Record<string, unknown> {
  if (typeof json === 'object' && json !== null && !Array.isArray(json)) return json as Record<string, unknown>;
  throw new HttpError(400, 'The body must be a JSON object.');
}

/** A reply repeats a bad value only as far as it takes to recognise it. */
function shown(value: unknown): unknown {
  if (typeof value === 'string' && value.length > MAX_VALUE_SHOWN) return `${value.slice(0, MAX_VALUE_SHOWN)}...`;
  if (value instanceof Date || typeof value !== 'object') return value ?? null;
  return null;
}

/** Checks `json` against the schema. The refusal names every bad field. */
export function validate<T>(schema: z.ZodType<T>, json: unknown, entity: string): T {
  const result = schema.safeParse(asObject(json), { reportInput: true });
  if (result.success) return result.data;
  const errors = result.error.issues.slice(0, MAX_ERRORS_SHOWN).map(({ code, path, input, message }) => ({
    entity,
    property: path.join('.'),
    invalidValue: shown(input),
    message: code === 'invalid_type' && (input === undefined || input === null) ? 'is required' : message,
  }));
  throw new HttpError(400, errors.map(({ property, message }) => `${property} ${message}`).join('; '), { errors });
}
