interface Settling {
  /** Loads one page, and says whether it was live and every breaker closed. */
  readonly isWell: () => Promise<boolean>;
  readonly pause: (durationMs: number) => Promise<void>;
  readonly nowMs: () => number;
  readonly isCalledOff?: () => boolean;
}

const SETTLE_LIMIT_MS = 15_000;
const PAUSE_MS = 250;
const WELL_IN_A_ROW = 5;

export const UNSETTLED =
  'The sandbox was not well before the run. `tarmac status` and `tarmac fault list` may say why.';

/**
 * Sends a trickle of pages until the sandbox has got over whatever came before. That warms it up, gives it fares to
 * remember and lets open breakers probe. Returns false if it does not get well in time.
 */
export async function settle({ isWell, pause, nowMs, isCalledOff }: Settling): Promise<boolean> {
  const untilMs = nowMs() + SETTLE_LIMIT_MS;
  let streak = 0;
  while (streak < WELL_IN_A_ROW) {
    streak = (await isWell()) ? streak + 1 : 0;
    if (isCalledOff?.() || (streak === 0 && nowMs() >= untilMs)) return false;
    await pause(PAUSE_MS);
  }
  return true;
}
