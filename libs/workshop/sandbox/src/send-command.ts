import { CodedError, httpRequest, messageOf } from '#libs/core';
import type { ControlAddress, LauncherCommand, ProcessStatus } from './commands.js';

/** Starting an app can take long on a busy machine. A launcher that is well answers the others at once. */
const timeoutMsOf = (action: LauncherCommand['action']): number =>
  ['status', 'variables', 'down'].includes(action) ? 15_000 : 180_000;

export async function sendCommand(
  { host, port, token }: ControlAddress,
  command: LauncherCommand,
): Promise<ProcessStatus[]> {
  const { action, ...details } = command;
  const query = new URLSearchParams();
  for (const [name, value] of Object.entries(details)) if (value !== undefined) query.set(name, String(value));
  const reply = await httpRequest(`http://${host ?? '127.0.0.1'}:${port}/${action}?${query.toString()}`, {
    method: 'POST',
    headers: { authorization: `Bearer ${token}` },
    timeoutMs: timeoutMsOf(action),
  }).catch((cause: unknown) => {
    const fix = host ? '`docker compose ps --all` shows whether its container runs' : '`tarmac down` ends it by force';
    const message = `The launcher does not answer (${messageOf(cause)}). ${fix}.`;
    throw new CodedError('LAUNCHER_SILENT', message, { cause });
  });
  const body: unknown = JSON.parse(reply.body.toString());
  if (reply.status === 200) return body as ProcessStatus[];
  const { code, message } = body as { code: string; message: string };
  throw new CodedError(code, message);
}
