import { CodedError } from '#libs/core';
import { type App, portsOf } from '#libs/sandbox';
import { PORT_BLOCK } from '../programs/program.js';
import { HIGHEST_PORT, LOWEST_PORT } from './workspace.js';

const FIRST_PORT = 8100;

/** The port of a new service or program: the one that is wanted, or else the first of a free block. It needs `count` in a row. */
export function choosePort(apps: readonly App[], wanted: number | undefined, count: number = 1): number {
  const clashAt = (first: number): string | undefined => {
    for (let port = first; port < first + count; port++) {
      const owner = apps.find((app) => portsOf(app).includes(port));
      if (owner) return `Port ${port} belongs to ${owner.name}`;
    }
    return undefined;
  };
  if (wanted === undefined) {
    let port = FIRST_PORT;
    while (clashAt(port)) port += PORT_BLOCK;
    return port;
  }
  if (!Number.isInteger(wanted) || wanted < LOWEST_PORT || wanted > HIGHEST_PORT) {
    const message = `The port is ${wanted}, but must be a whole number from ${LOWEST_PORT} to ${HIGHEST_PORT}.`;
    throw new CodedError('BAD_PORT', message);
  }
  const clash = clashAt(wanted);
  if (!clash) return wanted;
  throw new CodedError('BAD_PORT', `${clash}. Choose another, or leave --port out.`);
}
