import type { StreamEvent } from '#libs/breaker';

export const MAX_EVENT_CHARS = 64 * 1024;
const MAX_DEPTH = 8;

function nestsWithin(value: object, depth: number): boolean {
  if (depth === 0) return false;
  for (const name in value) {
    const field = (value as Record<string, unknown>)[name];
    if (typeof field === 'object' && field !== null && !nestsWithin(field, depth - 1)) return false;
  }
  return true;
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
  return nestsWithin(event, MAX_DEPTH) ? (event as StreamEvent) : `an event nests deeper than ${MAX_DEPTH} levels`;
}
