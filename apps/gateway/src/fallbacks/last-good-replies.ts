import { createHash } from 'node:crypto';
import { LastGoodCache } from '#libs/breaker';
import type { Clock, HttpHeaders } from '#libs/core';
import type { ResponseBody } from '#libs/pool';
import type { Reply } from '#libs/proxy';
import type { Context } from '../filters/context.js';

const LARGEST_BODY_BYTES = 2 ** 20;
const LIMITS = { maxEntries: 1000, maxBytes: 32 * 2 ** 20 };

/**
 * Headers that say nothing about who is asking. Every other header is part of the key: any of them could be a
 * credential, and a reply must only go back to someone who sent the same ones.
 */
const IMPERSONAL =
  /^(sec-.*|x-b3-.*|b3|traceparent|tracestate|x-request-id|x-correlation-id|user-agent|referer|connection|keep-alive|cache-control|pragma|priority|dnt|upgrade-insecure-requests|if-none-match|if-modified-since)$/;

interface Kept {
  readonly headers: HttpHeaders;
  readonly body: Buffer;
  /** The request headers that the reply's `Vary` names, as they were. */
  readonly varied: string;
}

function keyOf(
  serviceId: string,
  { served, headers, user, requestHeaders, credentials, targetPath, query }: Context,
): string {
  const personal = Object.entries(headers)
    .filter(([name]) => !IMPERSONAL.test(name))
    .sort();
  // The `Forwarded` that a route adds ends in the client's port, which is another on each connection.
  const added = { ...requestHeaders, forwarded: String(requestHeaders['forwarded']).replace(/:\d+"$/, '"') };
  const parts = [serviceId, served.request.url, targetPath, query, personal, user, added, credentials];
  return createHash('sha256').update(JSON.stringify(parts)).digest('base64');
}

function variedBy({ vary = '' }: HttpHeaders, { headers }: Context): string {
  return JSON.stringify(
    String(vary)
      .toLowerCase()
      .split(',')
      .map((name) => headers[name.trim()]),
  );
}

function mayKeep({ status, headers }: Reply): boolean {
  const forbids = /no-store/i.test(String(headers['cache-control'])) || String(headers['vary']).includes('*');
  return status === 200 && !forbids && !String(headers['content-type']).startsWith('text/event-stream');
}

/** The last complete 200 to each GET, copied on its way to the client. */
export class LastGoodReplies {
  private readonly cache: LastGoodCache<Kept>;

  constructor(clock: Clock) {
    this.cache = new LastGoodCache({ ...LIMITS, clock, sizeOf: ({ body }) => body.length + 1024 });
  }

  remember(serviceId: string, context: Context, reply: Reply, body: ResponseBody): void {
    if (context.method !== 'GET') return;
    const key = keyOf(serviceId, context);
    // What is gone, or no longer allowed, must not come back when the service is down.
    if ([401, 403, 404, 410].includes(reply.status)) this.cache.forget(key);
    if (!mayKeep(reply)) return;

    const headers = { ...reply.headers };
    for (const name of ['set-cookie', 'date', 'etag', 'last-modified', 'expires']) delete headers[name];
    const chunks: Buffer[] = [];
    let size = 0;
    let isWhole = false;
    body.observe((chunk) => {
      size += chunk.length;
      if (size <= LARGEST_BODY_BYTES) chunks.push(chunk);
      else chunks.length = 0;
    });
    body.onDone((error) => (isWhole = !error));
    context.onClose(() => {
      const wasRead = context.response === reply && context.served.response.writableFinished;
      if (!isWhole || !wasRead || size > LARGEST_BODY_BYTES) return;
      this.cache.remember(key, { headers, body: Buffer.concat(chunks), varied: variedBy(headers, context) });
    });
  }

  async recall(serviceId: string, context: Context, maxAgeMs: number = Infinity): Promise<Reply | undefined> {
    if (context.method !== 'GET') return undefined;
    const found = await this.cache.recall(keyOf(serviceId, context));
    if (!found || found.ageMs > maxAgeMs || found.value.varied !== variedBy(found.value.headers, context))
      return undefined;
    context.served.span.tag('fallback.age_ms', found.ageMs);
    const stale = { age: String(Math.floor(found.ageMs / 1000)), warning: '110 - "Response is Stale"' };
    return { status: 200, headers: { ...found.value.headers, ...stale }, body: found.value.body };
  }
}
