import { unescape } from 'node:querystring';
import { MASK } from '#libs/core';

// These work on the raw text, so that every other parameter stays exactly as the client wrote it.

const nameOf = (pair: string): string => unescape(pair.split('=', 1)[0] ?? '');

export function parameterValues(query: string, name: string): string[] {
  const pairs = query.split('&').filter((pair) => nameOf(pair) === name);
  // A "+" stays one: tokens hold no spaces, and base64 is often pasted into a URL unescaped.
  return pairs.map((pair) => unescape(pair.replace(/^[^=]*=?/, '')));
}

export function withoutParameter(query: string, name: string): string {
  return query
    .split('&')
    .filter((pair) => nameOf(pair) !== name)
    .join('&');
}

export function maskParameters(query: string, isSecret: (name: string) => boolean): string {
  return query
    .split('&')
    .map((pair) => (isSecret(nameOf(pair)) ? pair.replace(/=.*/, `=${MASK}`) : pair))
    .join('&');
}
