import type { StreamEvent } from '#libs/breaker';

export const MAX_EVENT_CHARS = 64 * 1024;
const MAX_DEPTH = 8;

function nestsWithin(value: unknown, depth: number): boolean {
  if (typeof value !== 'object' || value === null) return true;
  return depth > 0 && Object.values(value).every((field) => nestsWithin(field, depth - 1));
}

function occurrences(text: string, character: string): number {
  let count = 0;
  for (let at = text.indexOf(character); at >= 0; at = text.indexOf(character, at + 1)) count++;
  return count;
}

/** The event in one `data:` frame, or the reason why it holds none. */
export function readEvent(data: string): StreamEvent | string {
  if (data.length > MAX_EVENT_CHARS) return `an event is longer than ${MAX_EVENT_CHARS} characters`;
  let event: Partial<StreamEvent> | null;
  try {
    event = JSON.parse(data) as Partial<StreamEvent> | null;
  } catch {
    return 'an event is not JSON';
  }
  if (typeof event?.type !== 'string' || typeof event.name !== 'string') return 'an event has no type or no name';
  // Walking an event costs nearly as much as parsing it, and one with so few brackets cannot be too deep.
  const isShallow = occurrences(data, '{') + occurrences(data, '[') <= MAX_DEPTH || nestsWithin(event, MAX_DEPTH);
  return isShallow ? (event as StreamEvent) : `an event nests deeper than ${MAX_DEPTH} levels`;
}
