import { type TestSandbox, withDescendants } from '#libs/testing';

/** The process ids of each app's instances and their helpers. The launcher gets whatever belongs to no other. */
export async function processesOf(sandbox: TestSandbox): Promise<Map<string, number[]>> {
  const byApp = new Map<string, number[]>();
  for (const { app, pid } of await sandbox.status()) {
    const counted = [...byApp.values()].flat();
    const own = (pid === null ? [] : withDescendants(pid)).filter((member) => !counted.includes(member));
    byApp.set(app, [...(byApp.get(app) ?? []), ...own]);
  }
  return byApp;
}
