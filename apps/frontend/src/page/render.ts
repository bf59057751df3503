import { createHash } from 'node:crypto';
import Handlebars from 'handlebars';
import { pageFile, pageStyles } from '#libs/pages';
import { type PageData, pageView } from './view.js';

// The styles travel inside the page, so that loading it is one request and one trace.
const styles = pageStyles('flights.css', import.meta.url);
const template = Handlebars.compile(pageFile('flights.hbs', import.meta.url), { knownHelpersOnly: true });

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
