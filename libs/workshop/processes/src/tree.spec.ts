import { readdirSync } from 'node:fs';
import { describe, expect, it, onTestFinished } from 'vitest';
import { eventually, tempFolder } from '#libs/testing';
import { listFromPs, membersAmong, readWindowsListing } from './family.js';
import { identify, isRunning } from './identity.js';
import { startTree } from './tree.js';

const FILES = {
  'idle.cjs': `console.log('pid', process.pid); setTimeout(() => {}, 60_000);`,
  'slow.cjs': `process.on('SIGTERM', () => setTimeout(() => (require('fs').writeFileSync('saved', ''), process.exit()), 800));
    require('./idle.cjs');`,
  'deaf.cjs': `process.on('SIGTERM', () => {}); require('./idle.cjs');`,
  'daemon.cjs': `require('child_process').spawn(process.execPath, ['idle.cjs'], { stdio: 'inherit', detached: true }).unref();`,
  'parent.cjs': `for (const file of process.argv.slice(2)) require('child_process').spawn(process.execPath, [file], { stdio: 'inherit' });
    console.log('mark', process.env.TARMAC_PROCESS_MARK); require('./idle.cjs');`,
};

async function treeOf(...children: string[]) {
  const folder = tempFolder(FILES);
  const lines: string[] = [];
  const options = { cwd: folder.path, env: process.env, onLine: (line) => lines.push(line) };
  const tree = startTree(process.execPath, ['parent.cjs', ...children], options);
  onTestFinished(async () => (tree.kill(), await tree.exited, folder.remove()));
  const said = (word: string) => lines.flatMap((line) => (line.startsWith(word) ? line.split(' ')[1] : []));
  await eventually(() => expect(said('pid')).toHaveLength(children.length + 1));
  const members = said('pid').map((pid) => identify(Number(pid)));
  const untilGone = () => eventually(() => expect(members.filter(isRunning)).toEqual([]));
  return { tree, folder, members, mark: said('mark')[0], untilGone };
}

describe.skipIf(process.platform === 'win32')('a tree of processes', () => {
  it('is killed whole, with a daemon that has left its group and its parent', async () => {
    const { tree, members, mark, untilGone } = await treeOf('deaf.cjs', 'daemon.cjs');
    // The way of macOS, which has no /proc.
    const listed = membersAmong(await listFromPs({ pid: tree.pid, mark, sinceEpochMs: 0 }), tree.pid);
    expect(listed).toEqual(expect.arrayContaining(members.map(({ pid }) => pid)));
    expect(listed).not.toContain(process.pid);
    tree.kill();
    expect(await tree.exited).toEqual({ code: null, signal: 'SIGKILL' });
    await untilGone();
  });

  it('ends when its first process does', async () => {
    const { tree, untilGone } = await treeOf('deaf.cjs');
    process.kill(tree.pid, 'SIGKILL');
    await untilGone();
  });

  it('lets a server finish whose wrapper is gone at once', async () => {
    const { tree, folder, untilGone } = await treeOf('slow.cjs');
    tree.stop(60_000);
    expect(await tree.exited).toEqual({ code: null, signal: 'SIGTERM' });
    expect(readdirSync(folder.path)).toContain('saved');
    await untilGone();
  });

  it('kills what outstays the grace', async () => {
    const { tree, untilGone } = await treeOf('deaf.cjs');
    tree.stop(700);
    await tree.exited;
    await untilGone();
  });
});

describe('the listing of Windows', () => {
  const family = { pid: 10, mark: '', sinceEpochMs: 1000 };
  const members = (...rows: string[]) => membersAmong(readWindowsListing(rows.join('\r\n'), family), family.pid);

  it('leads from a parent that is gone to all its descendants', () => {
    expect(members('12 11 1200', '11 10 1100', '20 4 1100')).toEqual([11, 12]);
  });

  it('spares the children of an earlier or a later holder of a pid', () => {
    expect(members('30 10 900', '11 10 1100', '31 11 1050')).toEqual([11]);
    expect(members('10 4 5000', '32 10 5100')).toEqual([]);
  });
});
