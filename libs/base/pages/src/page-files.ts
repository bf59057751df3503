import { readFileSync } from 'node:fs';

/**
 * The text of a file that lies beside the module at `moduleUrl`. Line ends become plain line feeds, whatever a Windows
 * checkout has made of them, since that is what a browser hashes for a content security policy.
 */
export function pageFile(name: string | URL, moduleUrl: string): string {
  return readFileSync(new URL(name, moduleUrl), 'utf8').replaceAll('\r\n', '\n');
}

/** The styles that all pages share, then those of the `diagrams` that the page has, and then its own. */
export function pageStyles(name: string, moduleUrl: string, ...diagrams: URL[]): string {
  return [pageFile('base.css', import.meta.url), ...[...diagrams, name].map((file) => pageFile(file, moduleUrl))].join(
    '\n',
  );
}
