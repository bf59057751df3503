import { existsSync, readFileSync } from 'node:fs';
import { freemem, release, totalmem } from 'node:os';
import { openFileLimit } from '#libs/core';
import { type Finding, ok, problem, warning } from './finding.js';

interface NodeFacts {
  readonly version: string;
  readonly platform: NodeJS.Platform;
  readonly arch: string;
  readonly hasGlibc: boolean;
}

interface MemoryFacts {
  readonly totalMb: number;
  /** Unknown on macOS, which counts its file cache as used. */
  readonly availableMb?: number;
}

interface SystemFacts {
  readonly platform: NodeJS.Platform;
  /** The kernel's. */
  readonly release: string;
  readonly openFiles: number;
  /** Known only on Linux for x64. */
  readonly hasAvx?: boolean;
}

/** macOS 13. */
const OLDEST_DARWIN = 22;
/** An app keeps half of a low limit for its own calls, and a load test opens up to 1,000 connections. */
const ENOUGH_OPEN_FILES = 2048;

const GET_NODE = 'Install the current LTS release from https://nodejs.org.';

/** The idle sandbox stays below the first figure. A browser and a load test bring it to about the second. */
const NEEDED_MB = 800;
const COMFORTABLE_MB = 1500;

export function nodeFacts(): NodeFacts {
  const { header } = process.report.getReport() as { header: { glibcVersionRuntime?: string } };
  const { platform, arch } = process;
  return { version: process.versions.node, platform, arch, hasGlibc: header.glibcVersionRuntime !== undefined };
}

export function systemFacts(): SystemFacts {
  const { platform, arch } = process;
  const hasCpuInfo = arch === 'x64' && existsSync('/proc/cpuinfo');
  const hasAvx = hasCpuInfo ? /\bavx\b/.test(readFileSync('/proc/cpuinfo', 'utf8')) : undefined;
  return { platform, release: release(), openFiles: openFileLimit(), hasAvx };
}

export function memoryFacts(): MemoryFacts {
  // A container's limit, if there is one. Without, it is 0 or more than the machine has.
  const total = Math.min(totalmem(), process.constrainedMemory() || Infinity);
  const available = Math.min(freemem(), total, process.availableMemory());
  return { totalMb: total / 2 ** 20, availableMb: process.platform === 'darwin' ? undefined : available / 2 ** 20 };
}

export function checkNode({ version, platform, arch, hasGlibc }: NodeFacts): Finding {
  const [major = 0, minor = 0] = version.split('.').map(Number);
  const found = `${version} on ${platform} ${arch}`;
  if (major < 20 || (major === 20 && minor < 19)) return problem(`${found}. Tarmac needs 20.19 or later.`, GET_NODE);
  if (platform === 'linux' && !hasGlibc) {
    const fix = 'Use a Linux with glibc, such as Debian, or run `docker compose up`.';
    return problem(`${found}, without glibc. The embedded PostgreSQL cannot run.`, fix);
  }
  if (platform === 'win32' && arch !== 'x64') {
    const fix = 'Install the x64 build of Node from https://nodejs.org, and install Tarmac again.';
    return problem(`${found}. On Windows, the embedded PostgreSQL is for x64 only.`, fix);
  }
  if (major === 21 || major === 23 || (major === 22 && minor < 13) || (major === 24 && minor < 11)) {
    return warning(`${found}. TypeORM supports only 20.19, 22.13 and 24.11 and their successors.`, GET_NODE);
  }
  return ok(found);
}

export function checkSystem({ platform, release, hasAvx }: SystemFacts): Finding {
  const found = `${platform} ${release}`;
  if (platform === 'darwin' && parseInt(release) < OLDEST_DARWIN) {
    return problem(
      `${found}. The embedded PostgreSQL needs macOS 13 or later.`,
      'Update macOS, or run `docker compose up`.',
    );
  }
  if (hasAvx === false) {
    const fix = "Use `npm start`, which needs no MongoDB. In a virtual machine, pass the host's CPU through.";
    return warning(`${found}, on a CPU without AVX. Compose's MongoDB cannot run.`, fix);
  }
  return ok(found);
}

export function checkOpenFiles({ openFiles }: SystemFacts): Finding {
  if (openFiles >= ENOUGH_OPEN_FILES)
    return ok(openFiles === Infinity ? 'No limit' : `${openFiles} may be open in each process`);
  const fix = `Run \`ulimit -n ${ENOUGH_OPEN_FILES * 4}\`. If that is refused, raise the hard limit and open a new terminal.`;
  return warning(`Only ${openFiles} may be open in each process, so under load the apps turn clients away.`, fix);
}

const gb = (megabytes: number): string => `${(megabytes / 1024).toFixed(1)} GB`;

/** A sandbox that runs has taken its share already. */
export function checkMemory({ totalMb, availableMb }: MemoryFacts, isRunning: boolean): Finding {
  const found = availableMb === undefined ? gb(totalMb) : `${gb(availableMb)} available of ${gb(totalMb)}`;
  const need = `The sandbox takes about ${gb(NEEDED_MB)}, and ${gb(COMFORTABLE_MB)} under load.`;
  if (totalMb < COMFORTABLE_MB) {
    const fix = 'Give this machine or container at least 2 GB.';
    return (totalMb < NEEDED_MB ? problem : warning)(`${found}. ${need}`, fix);
  }
  const roomMb = (availableMb ?? totalMb) + (isRunning ? NEEDED_MB : 0);
  if (roomMb >= COMFORTABLE_MB) return ok(found);
  return warning(`${found}. ${need}`, 'Close other programs, or it will be slow and breakers will open by themselves.');
}
