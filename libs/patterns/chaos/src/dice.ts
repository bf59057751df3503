import { createHash, randomInt } from 'node:crypto';

/** Two independent numbers from 0 up to, but without, 1. */
type Throw = readonly [chance: number, spread: number];

export const randomSeed = (): number => randomInt(2 ** 32);

/** The nth throw depends on the seed and on n alone, so a run can be repeated on any machine. */
export function throwDice(seed: number, nth: number): Throw {
  const bytes = createHash('sha256').update(`${seed}:${nth}`).digest();
  return [bytes.readUInt32BE(0) / 2 ** 32, bytes.readUInt32BE(4) / 2 ** 32];
}
