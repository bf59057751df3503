import { connect } from 'node:net';
import { addressOf, httpRequest, maskUrl, messageOf, tryParseJson } from '#libs/core';
import { unsampled } from '#libs/tracing';

/** What one look at the program found. `silent` is a program that listens, but did not answer. */
export type Finding = { readonly state: 'up' } | { readonly state: 'closed' | 'silent' | 'down'; readonly why: string };

const LIMIT_MS = 2000;
const MOST_BYTES = 2 ** 20;

/** Connects and leaves without a word, which servers do not log. */
export function probePort(address: { readonly host: string; readonly port: number }): Promise<Finding> {
  return new Promise((resolve) => {
    const socket = connect({ host: address.host, port: address.port, timeout: LIMIT_MS });
    const end = (finding: Finding): void => {
      socket.destroy();
      resolve(finding);
    };
    const closed = { state: 'closed', why: `nothing listens on ${addressOf(address)}` } as const;
    // A socket that is given the very port which it dials connects to itself.
    socket.on('connect', () => end(socket.localPort === address.port ? closed : { state: 'up' }));
    socket.on('timeout', () => end({ state: 'silent', why: `${addressOf(address)} takes no connection` }));
    socket.on('error', () => end(closed));
  });
}

/** The `status` of a health reply in Spring's form, if it is one of those that mean trouble. */
function badStatusIn(body: Buffer): string | undefined {
  const { status } = Object(tryParseJson(body.toString())) as { status?: unknown };
  return typeof status === 'string' && /^(?:DOWN|OUT_OF_SERVICE)$/i.test(status) ? status : undefined;
}

export async function probeUrl(url: string): Promise<Finding> {
  const headers = { ...unsampled(), accept: 'application/json, */*', 'user-agent': 'tarmac-sidecar' };
  try {
    const { status, body } = await httpRequest(url, { headers, timeoutMs: LIMIT_MS, maxBytes: MOST_BYTES });
    if (status < 200 || status > 299) return { state: 'down', why: `${maskUrl(url)} answers ${status}` };
    const badStatus = badStatusIn(body);
    return badStatus ? { state: 'down', why: `${maskUrl(url)} says ${badStatus}` } : { state: 'up' };
  } catch (error) {
    return { state: 'silent', why: `its health could not be read: ${maskUrl(messageOf(error))}` };
  }
}
