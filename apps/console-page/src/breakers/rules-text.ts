import type { BreakerCard } from '#libs/console-api';
import { counted, timeText } from '../kit/format.js';

export const rulesName = ({ resilience4j }: BreakerCard): string => (resilience4j ? 'Resilience4j' : 'Hystrix');

/** When the breaker opens, and when it probes. */
export function rulesText({ rules, windowMs, resilience4j }: BreakerCard): string {
  const { errorPercent, volume, sleepMs } = rules;
  if (!resilience4j) {
    return `Opens when ${errorPercent}% of at least ${volume} calls in ${timeText(windowMs)} fail, and probes after ${timeText(sleepMs)}.`;
  }
  const { window, slowLimitPercent, slowMs, probes, waitGrows, waitVaries } = resilience4j;
  const judged = `Judges the last ${counted(window.size, window.unit)}, from ${counted(volume, 'call')} on.`;
  const opens = `Opens when ${errorPercent}% fail or ${slowLimitPercent}% take over ${timeText(slowMs)}`;
  const wait = `${waitVaries ? 'about ' : ''}${timeText(sleepMs)}${waitGrows ? ' at first' : ''}`;
  return `${judged} ${opens}, and lets ${counted(probes, 'call')} probe after ${wait}.`;
}
