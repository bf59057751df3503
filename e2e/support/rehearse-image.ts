import { execFile } from 'node:child_process';
import { cpSync, mkdirSync, readFileSync, rmdirSync, symlinkSync } from 'node:fs';
import { basename, join } from 'node:path';
import { promisify } from 'node:util';
import { ROOT } from '#libs/testing';

/** One stage of the Dockerfile, built in a plain folder. */
export interface Stage {
  readonly root: string;
  workdir: string;
  readonly env: Record<string, string>;
  user?: string;
  entrypoint?: string[];
  /** Whom its processes run as, if not this one's user. */
  account?: { uid: number; gid: number };
}

/** Stands in for the image's `node` user. Only root can become another user. */
const IMAGE_USER = process.getuid?.() === 0 ? { uid: 65_534, gid: 65_534 } : undefined;
const OWNER = `${IMAGE_USER?.uid ?? process.getuid?.()}:${IMAGE_USER?.gid ?? process.getgid?.()}`;

const run = promisify(execFile);
const linesOf = (name: string) => readFileSync(join(ROOT, name), 'utf8').split('\n');

async function copy(words: string[], stage: Stage, stages: Map<string, Stage>): Promise<void> {
  const option = (name: string) => words.find((word) => word.startsWith(`--${name}=`))?.split('=')[1];
  const paths = words.filter((word) => !word.startsWith('--'));
  const target = paths.pop()!;
  const from = option('from');
  for (const source of paths) {
    if (!from && !linesOf('.dockerignore').includes(`!${source}`)) throw new Error(`.dockerignore hides ${source}`);
    const to = join(stage.root, stage.workdir, target, target.endsWith('/') ? basename(source) : '');
    cpSync(join(from ? stages.get(from)!.root : ROOT, source), to, { recursive: true, verbatimSymlinks: true });
    if (option('chown')) await run('chown', ['-hR', OWNER, to]);
  }
}

/** Carries out the Dockerfile's steps under `folder`, on this machine's Node. Returns the last stage. */
export const rehearseImage = (folder: string): Promise<Stage> => followDockerfile(folder, []);

/** The image's variables and entrypoint around the built checkout, which spares a second install and build. */
export async function checkoutAsImage(folder: string): Promise<Stage> {
  const stage = await followDockerfile(folder, ['COPY', 'RUN', 'USER']);
  const workdir = join(stage.root, stage.workdir);
  rmdirSync(workdir);
  symlinkSync(ROOT, workdir);
  return stage;
}

async function followDockerfile(folder: string, skipped: readonly string[]): Promise<Stage> {
  const stages = new Map<string, Stage>();
  let stage!: Stage;
  for (const line of linesOf('Dockerfile').filter((text) => /^[^#\s]/.test(text))) {
    const [instruction = '', ...words] = line.split(' ');
    if (skipped.includes(instruction)) continue;
    const rest = words.join(' ');
    switch (instruction) {
      case 'FROM':
        stage = { root: join(folder, `stage-${stages.size}`), workdir: '/', env: {} };
        stages.set(words[2] ?? 'last', stage);
        break;
      case 'WORKDIR':
        mkdirSync(join(stage.root, (stage.workdir = rest)), { recursive: true });
        break;
      case 'COPY':
        await copy(words, stage, stages);
        break;
      case 'RUN': {
        const options = { cwd: join(stage.root, stage.workdir), env: { ...process.env, NODE_ENV: '', ...stage.env } };
        await run('sh', ['-c', rest.replaceAll('node:node', OWNER)], options);
        break;
      }
      case 'ENV':
        Object.assign(stage.env, Object.fromEntries(words.map((word) => word.split('='))));
        break;
      case 'USER':
        stage.user = rest;
        stage.account = IMAGE_USER;
        break;
      case 'ENTRYPOINT':
        stage.entrypoint = JSON.parse(rest);
        break;
      case 'CMD':
        break;
      default:
        throw new Error(`The rehearsal does not know the instruction ${instruction}.`);
    }
  }
  return stage;
}
