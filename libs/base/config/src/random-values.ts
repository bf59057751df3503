import { randomBytes, randomUUID } from 'node:crypto';

const drawn = new Map<string, string>();

function draw(kind: string): string | undefined {
  if (kind === 'value') return randomBytes(16).toString('hex');
  if (kind === 'uuid') return randomUUID();
  const match = /^(?:int|long)(?:[([](?:(-?\d+),\s*)?(\d+)[)\]])?$/.exec(kind);
  if (!match) return undefined;
  const [from, below] = [Number(match[1] ?? 0), Number(match[2] ?? 2 ** 31)];
  return String(from + Math.floor(Math.random() * (below - from)));
}

/**
 * The value of `${random.uuid}` and its kin inside the setting `ownerKey`. It is drawn once for the life of the
 * process, so that an instance id made from it survives a refresh.
 */
export function randomValue(placeholder: string, ownerKey: string): string | undefined {
  if (!placeholder.startsWith('random.')) return undefined;
  const id = `${ownerKey} ${placeholder}`;
  const value = drawn.get(id) ?? draw(placeholder.slice('random.'.length));
  if (value !== undefined) drawn.set(id, value);
  return value;
}
