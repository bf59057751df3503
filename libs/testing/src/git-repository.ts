import { execFileSync } from 'node:child_process';
import { type TempFolder, tempFolder } from './temp-folder.js';

interface GitRepository extends TempFolder {
  git(...args: string[]): string;
  /** Writes the files, commits everything, and returns the id of the commit. */
  commit(files: Readonly<Record<string, string>>): string;
}

/** A real git repository in a temporary folder. */
export function gitRepository(branch: string = 'main'): GitRepository {
  const folder = tempFolder();
  const options = ['user.name=test', 'user.email=test@example.org', 'commit.gpgSign=false', 'tag.gpgSign=false'];
  const git = (...args: string[]): string =>
    execFileSync('git', [...options.flatMap((option) => ['-c', option]), ...args], { cwd: folder.path, stdio: 'pipe' })
      .toString()
      .trim();
  git('init', `--initial-branch=${branch}`);

  function commit(files: Readonly<Record<string, string>>): string {
    for (const [name, content] of Object.entries(files)) folder.write(name, content);
    git('add', '--all');
    git('commit', '--message', 'Change settings');
    return git('rev-parse', 'HEAD');
  }
  return { ...folder, git, commit };
}
