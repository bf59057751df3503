import { z } from 'zod';
import { CodedError, codeOf, type HttpReply, httpRequest, maskUrl, tryParseJson } from '#libs/core';
import { unsampled } from '#libs/tracing';
import { isStrangeReply } from '../control/backoff.js';

const MAX_BYTES = 16 * 2 ** 20;

export const askForJson = (url: string, timeoutMs: number, headers: Record<string, string> = {}): Promise<HttpReply> =>
  httpRequest(url, { timeoutMs, maxBytes: MAX_BYTES, headers: { accept: 'application/json', ...headers } });

/** Whether `readJson` failed on an answer, and not for want of one. */
export const isRefusal = (error: unknown): boolean => codeOf(error) === 'BAD_REPLY' || isStrangeReply(error);

/** Undefined for a 404. Health comes with a 503 when it is bad, so `alsoRead` can name such a status. */
export async function readJson<T>(
  url: string,
  schema: z.ZodType<T>,
  { timeoutMs = 3000, alsoRead = 200 }: { timeoutMs?: number; alsoRead?: number } = {},
): Promise<T | undefined> {
  const reply = await askForJson(url, timeoutMs, unsampled());
  if (reply.status === 404) return undefined;
  const shownUrl = maskUrl(url).replace(/\?.*/s, '');
  if (reply.status !== 200 && reply.status !== alsoRead) {
    const words = reply.body.toString('utf8', 0, 200).trim();
    throw new CodedError('BAD_REPLY', `${shownUrl} answered ${reply.status}${words && `: ${words}`}`);
  }
  const json = tryParseJson(reply.body.toString());
  // `validate` stops at the first fault, where `parse` would collect one for each of thousands of items.
  if (z.validate(schema, json)) return schema.parse(json);
  throw new CodedError('BAD_REPLY', `${shownUrl} did not answer with the expected JSON`);
}
