const MULTIPLIER = 0x5bd1e995;

/** Dyno's hash of a key: 32-bit MurmurHash2 over its UTF-8 bytes, seeded with their number. */
export function dynoHash(key: string): number {
  const bytes = Buffer.from(key);
  const { length } = bytes;
  if (length === 0) return 0;

  const tail = length % 4;
  let hash = Math.imul(0xdeadbeef, length) ^ length;
  for (let at = 0; at < length - tail; at += 4) {
    const block = Math.imul(bytes.readInt32LE(at), MULTIPLIER);
    hash = Math.imul(hash, MULTIPLIER) ^ Math.imul(block ^ (block >>> 24), MULTIPLIER);
  }
  if (tail > 0) hash = Math.imul(hash ^ bytes.readUIntLE(length - tail, tail), MULTIPLIER);
  hash = Math.imul(hash ^ (hash >>> 13), MULTIPLIER);
  return (hash ^ (hash >>> 15)) >>> 0;
}

/** The part of `key` that is hashed. `hashTag` is an opener and a closer, such as `{}`; a key without them is used whole. */
export function hashedPart(key: string, hashTag: string | undefined): string {
  if (!hashTag) return key;
  const start = key.indexOf(hashTag.charAt(0)) + 1;
  const end = start === 0 ? -1 : key.indexOf(hashTag.charAt(1), start);
  return end > start ? key.slice(start, end) : key;
}
