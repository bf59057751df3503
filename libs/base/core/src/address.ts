/** `host:port` as it stands in a URL, where an IPv6 address needs brackets. */
export function addressOf({ host, port }: { readonly host: string; readonly port: number | string }): string {
  return `${host.includes(':') ? `[${host}]` : host}:${port}`;
}
