import { readFile } from 'node:fs/promises';
import type { ServerResponse } from 'node:http';
import { createRequire } from 'node:module';
import { mediaTypeOfFile } from '#libs/pages';

const OWN = ['index.html', 'start.js', 'page.css'];
const SWAGGER_UI = ['swagger-ui.css', 'swagger-ui-bundle.js', 'swagger-ui-standalone-preset.js', 'favicon-32x32.png'];

/** A document is a service's text. Whatever it says, the page loads from and calls nothing but the gateway. */
const POLICY = "default-src 'self'; style-src 'self' 'unsafe-inline'; img-src 'self' data:; frame-ancestors 'none'";

/** Sends a file of the page. False if it has none of this name. */
export async function sendAsset(name: string, response: ServerResponse): Promise<boolean> {
  const isOwn = OWN.includes(name);
  if (!isOwn && !SWAGGER_UI.includes(name)) return false;
  const { url } = import.meta;
  const body = await readFile(
    isOwn ? new URL(`page/${name}`, url) : createRequire(url).resolve(`swagger-ui-dist/${name}`),
  );
  response.writeHead(200, {
    'content-type': mediaTypeOfFile(name),
    'content-length': body.length,
    'cache-control': isOwn ? 'no-cache' : 'max-age=3600',
    'content-security-policy': POLICY,
    'referrer-policy': 'no-referrer',
    'x-content-type-options': 'nosniff',
  });
  response.end(body);
  return true;
}
