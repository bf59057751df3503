import { z } from 'zod';
import type { ServiceInstance } from '#libs/discovery';

const ENTRY =
  /^(?:(?<scheme>https?):\/\/)?(?:\[(?<ipv6>[\da-f:.]+)\]|(?<name>[\w.-]+))(?::(?<port>\d{1,5}))?(?:\/.*)?$/i;

/** One entry of `listOfServers` as an instance, or undefined if it is not `[scheme://]host[:port][/path]`. */
export function toInstance(entry: string, serviceId: string, isSecure?: boolean): ServiceInstance | undefined {
  const { scheme, ipv6, name, port: portText } = ENTRY.exec(entry.trim())?.groups ?? {};
  const host = ipv6 ?? name;
  const secure = scheme ? scheme.toLowerCase() === 'https' : (isSecure ?? ['443', '8443'].includes(portText ?? ''));
  const port = Number(portText ?? (secure ? 443 : 80));
  if (host === undefined || port < 1 || port > 65_535) return undefined;
  return { id: `${host}:${port}`, serviceId: serviceId.toLowerCase(), host, port, secure, status: 'UP', metadata: {} };
}

export const serverEntry = z
  .string()
  .refine((entry) => entry.trim() === '' || toInstance(entry, '') !== undefined, 'must be [scheme://]host[:port]');
