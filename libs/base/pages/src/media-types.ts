import { extname } from 'node:path';

const TYPES = new Map([
  ['.txt', 'text/plain;charset=UTF-8'],
  ['.html', 'text/html;charset=UTF-8'],
  ['.css', 'text/css;charset=UTF-8'],
  ['.js', 'text/javascript;charset=UTF-8'],
  ['.json', 'application/json'],
  ['.xml', 'application/xml'],
  ['.svg', 'image/svg+xml'],
  ['.png', 'image/png'],
  ['.ico', 'image/x-icon'],
]);

/** The `Content-Type` to serve a file with. */
export const mediaTypeOfFile = (path: string): string =>
  TYPES.get(extname(path).toLowerCase()) ?? 'application/octet-stream';
