import { CodedError } from '#libs/core';
import { POSTGRES_LOGIN } from '#libs/postgres';
import {
  CONFIG_SERVER,
  GATEWAY,
  LOCAL_PORTS,
  type ProcessStatus,
  programVariables,
  REGISTRY,
  sendCommand,
  urlOf,
} from '#libs/sandbox';
import { COMPOSE_SERVICE, EXEC_TARMAC } from '../compose/environment.js';
import { liveClaim } from '../state/claim.js';
import { DataFolder } from '../state/data-folder.js';
import { addressIn } from './adopted.js';
import { notAdded } from './not-added.js';
import type { ProgramApp, Variables } from './program.js';
import { ProgramRecords } from './records.js';
import { FORMATS } from './variable-formats.js';

export interface EnvOptions {
  readonly data: string;
  readonly format: keyof typeof FORMATS;
  readonly port?: number;
  readonly portOffset?: number;
}

/** What the sidecar of an adopted program will report, unless its settings name further servers. */
function foreseenVariables({ name, program }: ProgramApp, url: string, offset: number): Variables {
  const first = program.port + offset + 1;
  const { username, password, database } = POSTGRES_LOGIN;
  return programVariables({
    name,
    port: addressIn(url).port,
    servicesPort: first + LOCAL_PORTS.services,
    otlpPort: first + LOCAL_PORTS.otlp,
    gatewayUrl: urlOf(GATEWAY, offset),
    registryUrl: `${urlOf(REGISTRY, offset)}/eureka/`,
    configServerUrl: urlOf(CONFIG_SERVER, offset),
    databaseUrl: `postgresql://${username}:${password}@127.0.0.1:${first + LOCAL_PORTS.postgres}/${database}`,
  });
}

function reportedVariables(name: string, all: readonly ProcessStatus[], port?: number): Variables | undefined {
  const rows = all.filter(({ app }) => app === name);
  if (port !== undefined && rows.length > 0 && !rows.some((row) => row.port === port)) {
    const ports = rows.map((row) => row.port).join(', ');
    throw new CodedError('UNKNOWN_INSTANCE', `${name} has no instance on port ${port}. Its ports: ${ports}.`);
  }
  return rows.find((row) => (port ?? row.port) === row.port && row.program?.variables)?.program?.variables;
}

async function variablesUnderCompose(name: string, port: number | undefined): Promise<Variables> {
  const { statusWithVariables } = await import('../compose/programs/variables.js');
  const reported = reportedVariables(name, await statusWithVariables(name), port);
  if (reported) return reported;
  throw new CodedError('NOT_RUNNING', `The sidecar of ${name} is not running. \`tarmac start ${name}\` starts it.`);
}

async function variablesOf(name: string, data: DataFolder, { port, portOffset }: EnvOptions): Promise<Variables> {
  const records = COMPOSE_SERVICE ? ProgramRecords.ofCompose() : ProgramRecords.in(data);
  if (!records.names().includes(name)) {
    if (!ProgramRecords.ofCompose().names().includes(name)) throw notAdded(name, records.names(), data);
    throw new CodedError('NOT_RUNNING', `${name} was added for Compose. Use \`${EXEC_TARMAC} env ${name}\`.`);
  }
  const app = records.app(name);
  if (COMPOSE_SERVICE) return variablesUnderCompose(name, port);
  const sandbox = liveClaim(data)?.sandbox;
  if (sandbox && portOffset !== undefined && portOffset !== sandbox.offset) {
    const message = `The sandbox in ${data.path} runs at offset ${sandbox.offset}, not ${portOffset}. Leave --port-offset out.`;
    throw new CodedError('BAD_OFFSET', message);
  }
  const rows = sandbox ? await sendCommand(sandbox.control, { action: 'variables' }) : [];
  const reported = reportedVariables(name, rows, port);
  if (reported) return reported;

  const start = data.command(sandbox ? `start ${name}` : 'up');
  if (app.program.url === undefined) {
    const message = `${name} is not running, and gets its ports anew at each start. ${start} starts it. A program that is added with --url has fixed ones.`;
    throw new CodedError('NOT_RUNNING', message);
  }
  const offset = sandbox?.offset ?? portOffset ?? 0;
  console.error(
    `Its sidecar is not running. These addresses answer after ${start}${sandbox ? '' : `, at port offset ${offset}`}.`,
  );
  return foreseenVariables(app, app.program.url, offset);
}

export async function printVariables(name: string, options: EnvOptions): Promise<void> {
  console.log(FORMATS[options.format](await variablesOf(name, new DataFolder(options.data), options)));
}
