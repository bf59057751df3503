import { createRequire } from 'node:module';
import type * as typeorm from 'typeorm';

/** TypeORM is CommonJS. An `import` would first scan its many files for their exports, which slows every start. */
export const orm = createRequire(import.meta.url)('typeorm') as typeof typeorm;
