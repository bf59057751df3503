// `npx nx g ./tools/nx/generators.json:service <name>`: the files of `tarmac new`, written through Nx's tree.
import { join, relative } from 'node:path';
import { prepare, root } from '../prepare.mjs';

export default async function service(tree, { name, port }) {
  await prepare();
  const { planService } = await import('../../dist/apps/cli/src/new/plan-service.js');
  const { workspace } = await import('../../dist/apps/cli/src/workspace/workspace.js');
  const { files } = planService(workspace, { name: String(name), port, configFolder: join(root, 'config') });
  for (const [path, content] of files) tree.write(relative(root, path), content);
}
