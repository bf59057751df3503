/** `host[:port]` or an http(s) URL, as a URL. Undefined for anything else. */
export function parseAddress(text: string): URL | undefined {
  const url = text.includes('://') ? text.trim() : `http://${text.trim()}`;
  return /^https?:\/\//i.test(url) && URL.canParse(url) ? new URL(url) : undefined;
}

/** Where an instance's stream is. An address with a path is the stream already. As in Turbine, a suffix may begin with `:port`. */
export function streamUrl(address: URL, suffix: string = 'actuator/hystrix.stream'): string {
  if (address.pathname !== '/') return address.href;
  const [, port, path = '', query = ''] = /^(?::(\d+))?([^?]*)(.*)$/s.exec(suffix.trim()) ?? [];
  // Set part by part, so that no suffix can lead to another host.
  const url = new URL(address);
  if (port) url.port = port;
  url.pathname = path;
  url.search = query;
  return url.href;
}
