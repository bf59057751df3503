import type { IncomingMessage, ServerResponse } from 'node:http';
import { constants } from 'node:zlib';
import { z } from 'zod';
import { dataSize, defineSettings } from '#libs/config';

const TEXT_TYPES = ['html', 'xml', 'plain', 'css', 'javascript'].map((type) => `text/${type}`);
const APPLICATION_TYPES = ['javascript', 'json', 'xml'].map((type) => `application/${type}`);

export const compressionSettings = defineSettings(
  'server.compression',
  z.object({
    enabled: z.boolean().default(false).describe('Whether replies are gzipped for clients that accept it'),
    mimeTypes: z
      .array(z.string().toLowerCase())
      .default([...TEXT_TYPES, ...APPLICATION_TYPES])
      .describe('The types of reply that are'),
    minResponseSize: dataSize().default(2048).describe('A reply that is known to be shorter is not'),
    excludedUserAgents: z.array(z.string()).describe('Nor is one to a client with exactly such a User-Agent'),
  }),
);

export type Compress = (request: IncomingMessage, response: ServerResponse) => void;

/** As in Tomcat: gzip only, a stream's pieces leave as they come, and the bytes behind a strong ETag stay as they are. */
export async function compressor(rules: z.infer<typeof compressionSettings.schema>): Promise<Compress | undefined> {
  if (!rules.enabled) return undefined;
  const { default: compression } = await import('compression');
  const filter = (_request: unknown, response: ServerResponse): boolean => {
    const [type = ''] = String(response.getHeader('content-type')).toLowerCase().split(';');
    return (
      rules.mimeTypes.includes(type.trim()) &&
      !String(response.getHeader('etag')).startsWith('"') &&
      response.statusCode !== 206
    );
  };
  const middleware = compression({
    filter,
    threshold: rules.minResponseSize,
    flush: constants.Z_SYNC_FLUSH,
  }) as unknown as (
    request: Pick<IncomingMessage, 'method' | 'headers'>,
    response: ServerResponse,
    next: () => void,
  ) => void;
  return ({ method, headers }, response) => {
    if (rules.excludedUserAgents.includes(headers['user-agent'] ?? '')) return;
    const gzip = /\bgzip\b[^,]*/i.exec(String(headers['accept-encoding']))?.[0] ?? 'identity';
    middleware({ method, headers: { 'accept-encoding': gzip } }, response, () => {});
  };
}
