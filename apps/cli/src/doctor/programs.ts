import { execFile } from 'node:child_process';
import { type Finding, ok, warning } from './finding.js';

export type Answer =
  { readonly outcome: 'missing' | 'silent' } | { readonly outcome: 'succeeded' | 'failed'; readonly output: string };

type Ask = (program: string, ...args: string[]) => Promise<Answer>;

const QUOTED_CHARACTERS = 200;
/** The first that knows `develop`. */
const OLDEST_COMPOSE = '2.22';

/** Runs programs of the PATH, without a shell, and ends one that has not answered in time. */
export const askWithin =
  (limitMs: number): Ask =>
  (program, ...args) =>
    new Promise((resolve) => {
      const options = { timeout: limitMs, killSignal: 'SIGKILL', windowsHide: true } as const;
      execFile(program, args, options, (error, stdout, stderr) => {
        if (!error) resolve({ outcome: 'succeeded', output: stdout });
        else if (error.code === 'ENOENT') resolve({ outcome: 'missing' });
        else if (error.killed) resolve({ outcome: 'silent' });
        else resolve({ outcome: 'failed', output: stderr || stdout || error.message });
      });
    });

const versionIn = (answer: Answer): string | undefined =>
  answer.outcome === 'succeeded' ? /\d+\.\d+(\.\d+)?/.exec(answer.output)?.[0] : undefined;

function complaintOf(answer: Answer): string {
  if (!('output' in answer)) return 'no answer in time';
  const line = answer.output.trim().split('\n', 1)[0] ?? '';
  return line.replace(/\p{Cc}/gu, '').slice(0, QUOTED_CHARACTERS) || 'it printed nothing';
}

export async function checkDocker(ask: Ask): Promise<Finding> {
  const install = 'Install it from https://docs.docker.com/get-docker/.';
  const client = await ask('docker', '--version');
  if (client.outcome === 'missing') return warning('Not installed. Only `docker compose up` needs it.', install);
  const version = versionIn(client);
  if (!version) return warning(`\`docker --version\` gave no version (${complaintOf(client)}).`, install);

  const [compose, engine] = await Promise.all([
    ask('docker', 'compose', 'version'),
    ask('docker', 'version', '--format', '{{.Server.Version}}'),
  ]);
  const faults: [detail: string, fix: string][] = [];
  if (engine.outcome === 'failed' && /permission denied/i.test(engine.output)) {
    faults.push(['you may not use its engine', 'Run `sudo usermod -aG docker $USER`, and log in again.']);
  } else if (engine.outcome !== 'succeeded') {
    const fix = 'Start Docker Desktop, or run `sudo systemctl start docker`.';
    faults.push([`its engine does not answer (${complaintOf(engine)})`, fix]);
  }
  const composeVersion = versionIn(compose);
  if (!composeVersion || composeVersion.localeCompare(OLDEST_COMPOSE, 'en', { numeric: true }) < 0) {
    faults.push([
      composeVersion ? `Compose ${composeVersion} is too old for docker-compose.yml` : '`docker compose` is missing',
      `Install Compose ${OLDEST_COMPOSE} or later from https://docs.docker.com/compose/install/.`,
    ]);
  }
  if (faults.length === 0) return ok(`${version}, with Compose ${composeVersion}`);
  const details = faults.map(([detail]) => detail).join(', and ');
  return warning(`${version}, but ${details}.`, faults.map(([, fix]) => fix).join(' '));
}

export async function checkK6(ask: Ask): Promise<Finding> {
  const install = 'Install 1.0 or later from https://grafana.com/docs/k6/latest/set-up/install-k6/.';
  const answer = await ask('k6', 'version');
  if (answer.outcome === 'missing')
    return warning('Not installed. `tarmac load --list` has the same scenarios.', install);
  const version = versionIn(answer);
  if (!version) return warning(`\`k6 version\` gave no version (${complaintOf(answer)}).`, install);
  return parseInt(version) >= 1 ? ok(version) : warning(`${version} is too old for the scripts in k6/.`, install);
}
