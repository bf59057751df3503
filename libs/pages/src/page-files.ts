import { readFileSync } from 'node:fs';

/**
 * The text of a file that lies beside the module at `moduleUrl`. Line ends become plain line feeds, whatever a Windows
 * checkout has made of them, since that is what a browser hashes for a content security policy.
 */
export function pageFile(name: string, moduleUrl: string): string {
  return readFileSync(new URL(name, moduleUrl), 'utf8').replaceAll('\r\n', '\n');
}

/** A page's own styles, after those that all pages share. */
export function pageStyles(name: string, moduleUrl: string): string {
  return `${pageFile('base.css', import.meta.url)}\n${pageFile(name, moduleUrl)}`;
}
