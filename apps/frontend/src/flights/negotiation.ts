/** Whether the caller ranks JSON above HTML. A type that is named beats one that only a wildcard covers. */
export function prefersJson(accept: string = ''): boolean {
  const weights = new Map<string, number>();
  for (const range of accept.toLowerCase().split(',')) {
    const [type = '', ...parameters] = range.split(';').map((part) => part.trim());
    weights.set(type, Number(parameters.find((parameter) => parameter.startsWith('q='))?.slice(2) ?? 1));
  }
  const json = weights.get('application/json') ?? 0;
  const html = weights.get('text/html');
  return html === undefined ? json > 0 && json >= (weights.get('text/*') ?? weights.get('*/*') ?? 0) : json > html;
}
