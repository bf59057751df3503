// An Nx plugin. Each service of the user's can be built and type-checked, whichever targets its project.json lists.
import { dirname } from 'node:path';

const projectOf = (file) => ({ [dirname(file)]: { targets: { build: {}, typecheck: {} } } });

export const createNodesV2 = [
  'apps/*/service.json',
  (files) => files.map((file) => [file, { projects: projectOf(file) }]),
];
