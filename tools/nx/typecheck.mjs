// `nx typecheck`: tsc on one project and what it imports, by the project's own tsconfig.json or else the source's.
import { existsSync, mkdirSync, writeFileSync } from 'node:fs';
import { createRequire } from 'node:module';

const [project] = process.argv.slice(2);
let config = `${project}/tsconfig.json`;
if (!existsSync(config)) {
  config = `.cache/tsconfig.${project.replaceAll('/', '.')}.json`;
  const narrowed = {
    extends: '../tsconfig.source.json',
    compilerOptions: { incremental: false, tsBuildInfoFile: null },
    include: [`../${project}`],
  };
  mkdirSync('.cache', { recursive: true });
  writeFileSync(config, JSON.stringify(narrowed));
}
process.argv.splice(2, Infinity, '--project', config);
createRequire(import.meta.url)('typescript/bin/tsc');
