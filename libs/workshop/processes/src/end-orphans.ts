// The program that ends a family whose owner was killed. It waits for its input to close, and a word there calls it off.
import { text } from 'node:stream/consumers';
import { type Family, killFamily } from './family.js';

if ((await text(process.stdin).catch(() => '')) === '') await killFamily(JSON.parse(process.argv[2] ?? '') as Family);
