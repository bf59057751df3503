// `npx nx g ./tools/nx/generators.json:service <name>`: the files of `tarmac new`, written through Nx's tree.
import { join, relative } from 'node:path';
import { prepare, root } from '../prepare.mjs';

export default async function service(tree, { name, port, db, events }) {
  await prepare();
  const { planService } = await import('../../dist/apps/cli/src/new/plan-service.js');
  const { workspace } = await import('../../dist/apps/cli/src/workspace/workspace.js');
  const { addedPrograms } = await import('../../dist/apps/cli/src/programs/records.js');
  const { DataFolder } = await import('../../dist/apps/cli/src/state/data-folder.js');
  const places = { configFolder: join(root, 'config'), programs: addedPrograms(new DataFolder(join(root, '.tarmac'))) };
  const { files } = planService(workspace, { name: String(name), port, db, events, ...places });
  for (const [path, content] of files) tree.write(relative(root, path), content);
}
