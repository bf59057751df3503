import { BlockList, isIP, SocketAddress } from 'node:net';
import { z } from 'zod';

const familyOf = (address: string): 'ipv4' | 'ipv6' => (address.includes(':') ? 'ipv6' : 'ipv4');

/** One spelling for each address, without brackets or port. Undefined for anything else. */
export function plainAddress(text: string): string | undefined {
  const [, inBrackets, beforePort] = /^\[(.+)\](?::\d+)?$|^([\d.]+):\d+$/.exec(text) ?? [];
  const address = inBrackets ?? beforePort ?? text;
  const version = isIP(address);
  if (version !== 6) return version === 4 ? address : undefined;
  const short = new SocketAddress({ address: address.replace(/%.*/, ''), family: 'ipv6' }).address;
  return short.replace(/^::ffff:(?=\d+\.)/, '');
}

function rangeOf(text: string): { address: string; bits: number } | undefined {
  const [, start = '', bits] = /^([^/]+)(?:\/(\d{1,3}))?$/.exec(text.trim()) ?? [];
  const address = plainAddress(start);
  if (address === undefined) return undefined;
  const allBits = familyOf(address) === 'ipv4' ? 32 : 128;
  return Number(bits ?? 0) > allBits ? undefined : { address, bits: Number(bits ?? allBits) };
}

export const isHostName = (text: string): boolean => /^[\w.-]*[a-z][\w.-]*$/i.test(text.trim());
export const isRange = (text: string): boolean => rangeOf(text) !== undefined;

export const RANGE_RULE = 'must be an address, or a range such as 10.0.0.0/8';
export const addressRange = z.string().refine(isRange, RANGE_RULE);

/** Whether an address is in one of the ranges. A host name among them is not resolved, and matches nothing. */
export function addressMatcher(ranges: readonly string[]): (address: string) => boolean {
  if (ranges.length === 0) return () => false;
  const list = new BlockList();
  for (const range of ranges.map(rangeOf))
    if (range) list.addSubnet(range.address, range.bits, familyOf(range.address));
  return (address) => list.check(address, familyOf(address));
}
