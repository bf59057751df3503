// What `tarmac add` and `tarmac remove` tell Compose. No container has Docker's socket, so they tell it in a file.
import { existsSync, readFileSync } from 'node:fs';
import { join } from 'node:path';
import { parse } from 'yaml';
import { decodeText } from '#libs/config';
import { CodedError } from '#libs/core';
import { OWN_SERVICES } from '#libs/sandbox';
import { quoted } from '../../invocation.js';
import { workspace } from '../../workspace/workspace.js';
import { ENTRYPOINT, HEALTH_CHECK, START_SCRIPT } from '../agent/entrypoint.js';
import { AGENT_MOUNT } from '../environment.js';
import { type ContainerSource, dockerfileSource, imageSource } from './container-source.js';
import { publishedPortsOf } from './host-program.js';
import { OverrideFile } from './override-file.js';

const COMPOSE_FILE = 'docker-compose.yml';
const INSTALLER = 'tarmac-agent';
const OWN_PORTS = ['services', OWN_SERVICES, 'ports'];

export interface ComposeAddition {
  readonly name: string;
  readonly port: number;
  readonly image?: string;
  /** These two as they were typed. */
  readonly dockerfile?: string;
  readonly dir?: string;
  readonly command?: readonly string[];
  readonly url?: string;
}

/** It fills the volume from which the programs' containers start, and ends. */
const INSTALLER_SERVICE = {
  image: '${COMPOSE_PROJECT_NAME}-tarmac',
  pull_policy: 'never',
  command: ['install-agent'],
  user: 'root',
  network_mode: 'none',
  volumes: [`agent:${AGENT_MOUNT}`],
  attach: false,
};

/** Compose would take `$HOME` for one of its own variables. */
const asText = <T>(value: T): T => JSON.parse(JSON.stringify(value).replaceAll('$', () => '$$')) as T;

const programService = (name: string, source: ContainerSource): object => ({
  ...asText({ ...source.from, command: source.command }),
  entrypoint: [...ENTRYPOINT, name],
  network_mode: `service:${OWN_SERVICES}`,
  volumes: [`agent:${AGENT_MOUNT}:ro`],
  depends_on: { [INSTALLER]: { condition: 'service_completed_successfully' } },
  init: true,
  restart: 'on-failure',
  attach: false,
  // In place of the image's own check, which knows nothing of PORT.
  healthcheck: { test: ['CMD', ...HEALTH_CHECK, name], interval: '5s', start_period: '2m' },
});

const labelOf = (name: string): string => `tarmac add ${name}`;

function isProgram(file: OverrideFile, name: string): boolean {
  const entrypoint = file.get(['services', name, 'entrypoint']);
  return Array.isArray(entrypoint) && entrypoint.includes(START_SCRIPT);
}

function checkIsFree(file: OverrideFile, name: string, root: string): void {
  const text = decodeText(readFileSync(join(root, COMPOSE_FILE)));
  const { services = {} } = parse(text, { logLevel: 'error' }) as { services?: object };
  const isUsers = file.get(['services', name]) !== undefined && !isProgram(file, name);
  const holder = Object.hasOwn(services, name) ? COMPOSE_FILE : (isUsers || name === INSTALLER) && file.name;
  if (!holder) return;
  const message = `A program cannot be called "${name}": that is a service of ${holder}. Choose another name. Nothing was changed.`;
  throw new CodedError('NAME_TAKEN', message);
}

/** Returns the lines to print. It changes nothing if it throws. */
export function addToCompose(added: ComposeAddition, root: string = workspace.root): string[] {
  if (!existsSync(join(root, COMPOSE_FILE))) {
    const message = `An image or a Dockerfile needs Compose, which runs from a checkout of Tarmac, and ${root} has no ${COMPOSE_FILE}.`;
    throw new CodedError('NO_CHECKOUT', message);
  }
  const { name, image, dockerfile, dir, command = [] } = added;
  const file = new OverrideFile(root);
  if (image === undefined && dockerfile === undefined) {
    const ports = publishedPortsOf(added.port);
    const range = `${ports[0]}-${ports.at(-1)}`;
    file.deleteItem(OWN_PORTS, labelOf(name));
    file.addItem(OWN_PORTS, `127.0.0.1:${range}:${range}`, labelOf(name));
    file.save();
    return [
      `${file.name} now publishes its sidecar's ports, ${range}. \`docker compose up -d\` opens them.`,
      'On Linux, containers reach the program only if it listens on more than 127.0.0.1.',
    ];
  }
  checkIsFree(file, name, root);
  const source =
    dockerfile === undefined ? imageSource(image ?? '', command) : dockerfileSource(root, dockerfile, dir, command);
  if (file.get(['services', INSTALLER]) === undefined) file.set(['services', INSTALLER], INSTALLER_SERVICE);
  file.set(['services', name], programService(name, source));
  file.save();
  return [
    `${file.name} now has a container for it, which runs: ${source.command.map(quoted).join(' ')}`,
    `\`docker compose up -d\` starts it.${dockerfile ? ` After a change to its files, \`docker compose build ${name}\` first.` : ''}`,
  ];
}

/** Returns the lines to print: none if Compose knew nothing of the program. */
export function removeFromCompose(name: string, root: string = workspace.root): string[] {
  if (!OverrideFile.mentions(root, name)) return [];
  const file = new OverrideFile(root);
  if (!isProgram(file, name) && !isPublished(name, root)) return [];
  file.deleteItem(OWN_PORTS, labelOf(name));
  if (isProgram(file, name)) file.delete(['services', name]);
  const others = Object.keys(file.get(['services']) ?? {});
  if (!others.some((other) => isProgram(file, other))) file.delete(['services', INSTALLER]);
  file.save();
  return [
    `${name} is out of ${file.name}. \`docker compose up -d --remove-orphans\` takes away what Docker has of it.`,
  ];
}

/** Whether the host can reach the local addresses of an adopted program's sidecar. */
export const isPublished = (name: string, root: string = workspace.root): boolean =>
  new OverrideFile(root).hasItem(OWN_PORTS, labelOf(name));
