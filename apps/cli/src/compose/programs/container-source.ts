// Where an added program's container comes from, and the command that it runs.
import { spawnSync } from 'node:child_process';
import { readFileSync, statSync } from 'node:fs';
import { dirname, isAbsolute, normalize, relative, resolve, sep } from 'node:path';
import { decodeText } from '#libs/config';
import { CodedError, isInFolder, tryParseJson } from '#libs/core';
import { quoted } from '../../invocation.js';
import { COMPOSE_SERVICE } from '../environment.js';
import { commandOfDockerfile } from './dockerfile.js';

const MOST_DOCKERFILE_BYTES = 1024 * 1024;
/** A registry, a path in lower case, a tag and a digest. */
const IMAGE = /^([\w.-]+(:\d+)?\/)?[a-z\d][a-z\d._/-]*(:\w[\w.-]*)?(@\w+:[a-f\d]+)?$/;
const ENTRYPOINT_AND_COMMAND = '[{{json .Config.Entrypoint}},{{json .Config.Cmd}}]';

export interface ContainerSource {
  readonly from: { readonly image: string } | { readonly build: { context: string; dockerfile: string } };
  readonly command: readonly string[];
}

const withSlashes = (path: string): string => path.replaceAll(sep, '/');

/** The console's container sees only the checkout, so there a path that leaves it is taken on trust. */
const isOutOfSight = (root: string, path: string): boolean =>
  COMPOSE_SERVICE !== undefined && !isInFolder(root, resolve(path));

function pathFrom(root: string, typed: string): string {
  const path = withSlashes(isOutOfSight(root, typed) ? normalize(typed) : relative(root, resolve(typed)));
  return isAbsolute(path) || /^\.\.?(\/|$)/.test(path) ? path : `./${path}`;
}

function readDockerfile(path: string): string {
  const found = statSync(path, { throwIfNoEntry: false });
  if (found?.isFile() && found.size <= MOST_DOCKERFILE_BYTES) return decodeText(readFileSync(path));
  const problem = !found ? 'there is no such file' : found.isFile() ? 'it is over 1 MB' : 'it is not a file';
  throw new CodedError('BAD_DOCKERFILE', `Cannot read the Dockerfile ${path}: ${problem}. Nothing was changed.`);
}

export function dockerfileSource(
  root: string,
  dockerfile: string,
  context: string = dirname(dockerfile),
  given: readonly string[],
): ContainerSource {
  const isSeen = !isOutOfSight(root, dockerfile);
  const own = isSeen ? commandOfDockerfile(readDockerfile(dockerfile)) : [];
  const command = given.length > 0 ? given : own;
  if (command.length === 0) {
    const why = isSeen ? 'has no CMD or ENTRYPOINT' : 'is outside the checkout, where this container cannot read it';
    const message = `${dockerfile} ${why}. Give the program's command after "--". Nothing was changed.`;
    throw new CodedError('NO_COMMAND', message);
  }
  const build = { context: pathFrom(root, context), dockerfile: withSlashes(relative(context, dockerfile)) };
  return { from: { build }, command };
}

/** On the host, the user's own `docker` can say what an image runs, if it has the image. */
function commandOfImage(image: string): string[] {
  const args = ['image', 'inspect', '--format', ENTRYPOINT_AND_COMMAND, '--', image];
  const parts = tryParseJson(spawnSync('docker', args, { encoding: 'utf8', timeout: 10_000 }).stdout ?? '');
  return Array.isArray(parts) ? parts.flat().filter((word): word is string => typeof word === 'string') : [];
}

export function imageSource(image: string, given: readonly string[]): ContainerSource {
  // Compose would refuse to start anything.
  if (!IMAGE.test(image)) {
    const message = `${JSON.stringify(image)} is not the name of an image, such as python:3.12-slim. Nothing was changed.`;
    throw new CodedError('BAD_IMAGE', message);
  }
  const command = given.length > 0 || COMPOSE_SERVICE !== undefined ? given : commandOfImage(image);
  if (command.length > 0) return { from: { image }, command };
  const message = [
    `Tarmac cannot see what ${image} runs, so give its command after "--". Nothing was changed.`,
    'On the host, these print its ENTRYPOINT and its CMD, which together are that command:',
    `  docker pull ${quoted(image)}`,
    `  docker image inspect --format "${ENTRYPOINT_AND_COMMAND}" ${quoted(image)}`,
  ];
  throw new CodedError('NO_COMMAND', message.join('\n'));
}
