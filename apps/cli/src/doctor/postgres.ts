import { mkdtempSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { messageOf, remove } from '#libs/core';
import { startPostgres } from '#libs/postgres';
import { COMPOSE_SERVICE } from '../compose/environment.js';
import { type Finding, ok, problem } from './finding.js';

/** Makes a database and starts it, since a missing library or an elevated terminal shows no sooner. */
export async function checkPostgres(start: typeof startPostgres = startPostgres): Promise<Finding> {
  if (COMPOSE_SERVICE) return ok('It has a container of its own');
  let folder: string | undefined;
  try {
    folder = mkdtempSync(join(tmpdir(), 'tarmac-doctor-'));
    await (await start({ folder })).stop();
    return ok('The embedded server starts');
  } catch (error) {
    return problem(messageOf(error), 'Do as that says, or run `docker compose up`, which has a PostgreSQL of its own.');
  } finally {
    if (folder) remove(folder);
  }
}
