import { join } from 'node:path';
import { CodedError } from '#libs/core';
import {
  CONFIG_SERVER,
  ContainerRecords,
  OWN_SERVICES,
  type ProcessStatus,
  REGISTRY,
  sendCommand,
} from '#libs/sandbox';
import { publishedUrl, VOLUME } from '../environment.js';
import { isPublished } from './override.js';

/** For `tarmac env` in a container: a program's instances, with the addresses that are right where the program runs. */
export async function statusWithVariables(name: string): Promise<ProcessStatus[]> {
  const own = new ContainerRecords(join(VOLUME, 'run')).read().find((record) => record.name === OWN_SERVICES);
  if (!own?.isRunning) {
    const message = `The container ${OWN_SERVICES} is not running. \`docker compose start ${OWN_SERVICES}\` starts it.`;
    throw new CodedError('CONTAINER_STOPPED', message);
  }
  const rows = (await sendCommand(own.control, { action: 'variables' })).filter(({ app }) => app === name);
  if (rows[0]?.adopted && !isPublished(name)) {
    console.error(`The override file no longer publishes these ports. Remove ${name}, and add it again.`);
  }
  const fromTheHost = {
    TARMAC_REGISTRY_URL: `${publishedUrl(REGISTRY)}/eureka/`,
    TARMAC_CONFIG_URL: publishedUrl(CONFIG_SERVER),
  };
  return rows.map(({ program, ...row }) => {
    const variables = program?.variables && { ...program.variables, ...(row.adopted && fromTheHost) };
    return { ...row, program: { ...program, variables } };
  });
}
