export interface Segment {
  /** As it was written, without brackets. */
  readonly text: string;
  readonly bracketed: boolean;
}

/** Splits `a.b[0].c` and `a[x.y]` into their steps. Brackets keep dots together. */
export function parseKey(key: string): Segment[] {
  return Array.from(key.matchAll(/\[([^[\]]*)\]|[^.[]+/g), ([plain, inBrackets]) => ({
    text: inBrackets ?? plain,
    bracketed: inBrackets !== undefined,
  }));
}

export function joinKey(segments: readonly Segment[]): string {
  return segments.map(({ text, bracketed }, at) => (bracketed ? `[${text}]` : at > 0 ? `.${text}` : text)).join('');
}

/** Relaxed names: `serviceUrl`, `service-url` and `SERVICE_URL` are one name. */
export const relaxed = (name: string): string => name.toLowerCase().replace(/[-_]/g, '');

export const isIndex = (text: string): boolean => /^\d{1,9}$/.test(text);

export const kebabCase = (name: string): string => name.replace(/(?<=[a-z\d])[A-Z]/g, (c) => `-${c.toLowerCase()}`);
