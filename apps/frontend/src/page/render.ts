import { createHash } from 'node:crypto';
import { readFileSync } from 'node:fs';
import Handlebars from 'handlebars';
import { type PageData, pageView } from './view.js';

/** A browser hashes the styles with plain line feeds, whatever a Windows checkout has made of them. */
const read = (name: string): string => readFileSync(new URL(name, import.meta.url), 'utf8').replaceAll('\r\n', '\n');

// The styles travel inside the page, so that loading it is one request and one trace.
const styles = read('./flights.css');
const template = Handlebars.compile(read('./flights.hbs'), { knownHelpersOnly: true });

/** The page runs no script and loads nothing. */
export const CONTENT_SECURITY_POLICY = [
  "default-src 'none'",
  `style-src 'sha256-${createHash('sha256').update(styles).digest('base64')}'`,
  'img-src data:',
  "base-uri 'none'",
].join('; ');

export function renderPage(data: PageData): string {
  return template({ ...pageView(data), styles });
}
