/** Coprime to 100, so that a turn visits every position once, and near the golden cut, so that it spreads them. */
const STEP = 61;

/** Gives each of 0 to 99 once in any 100 calls in a row. A share taken from it is exact, where a random one wobbles. */
export function percentWheel(): () => number {
  let position = 0;
  return () => (position = (position + STEP) % 100);
}
