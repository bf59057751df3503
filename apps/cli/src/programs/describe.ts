import { httpRequest, tryParseJson } from '#libs/core';
import type { ProcessStatus, ProgramStatus } from '#libs/sandbox';

interface Row {
  readonly port: number;
  readonly state: string;
  readonly program?: ProgramStatus;
}

const HEALTH_LIMIT_MS = 2000;

/** Why the sidecar of this row, on this machine, keeps its program out of service. Undefined if it does not, or will not say. */
export async function whyDown({ port, state, program }: Row): Promise<string | undefined> {
  if (!program || state !== 'running') return undefined;
  const url = `http://127.0.0.1:${port}/actuator/health`;
  const reply = await httpRequest(url, { timeoutMs: HEALTH_LIMIT_MS }).catch(() => undefined);
  type Health = { components?: { program?: { details?: { error?: unknown } } } } | undefined;
  const error = (tryParseJson(reply?.body.toString() ?? '') as Health)?.components?.program?.details?.error;
  return typeof error === 'string' ? error : undefined;
}

/** What stands behind a sidecar, for `tarmac status`. */
export function describeProgram({ url, pid, port }: ProgramStatus, down: string | undefined): string {
  const facts = [url && `adopted at ${url}`, pid && `pid ${pid}`, port && `port ${port}`, down && `DOWN: ${down}`];
  return facts.filter(Boolean).join(', ') || '-';
}

/** A start that has taken this long looks stuck. */
export const SLOW_START_MS = 8000;

/** A line for each program that has been started, and does not listen yet. */
export const awaitedAmong = (rows: readonly ProcessStatus[]): string[] =>
  rows.flatMap(({ app, state, program }) =>
    state === 'starting' && program?.port ? `Waiting for ${app} to listen on port ${program.port}, its PORT` : [],
  );
