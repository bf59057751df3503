import { z } from 'zod';

const UNIT_MS = { ns: 1e-6, us: 1e-3, ms: 1, s: 1000, m: 60_000, h: 3_600_000, d: 86_400_000 };
const SIMPLE = /^([-+]?\d+)(ns|us|ms|s|m|h|d)?$/;
const ISO_8601 = /^([-+]?)p(?=.)(?:(\d+)d)?(?:t(?=.)(?:(\d+)h)?(?:(\d+)m)?(?:(\d+(?:\.\d+)?)s)?)?$/;

function parseDurationMs(text: string, bareUnit: 'ms' | 's'): number | undefined {
  const simple = SIMPLE.exec(text);
  if (simple) return Number(simple[1]) * UNIT_MS[(simple[2] ?? bareUnit) as keyof typeof UNIT_MS];
  const iso = ISO_8601.exec(text);
  if (!iso) return undefined;
  const [, sign, days = 0, hours = 0, minutes = 0, seconds = 0] = iso;
  const totalMs = +days * UNIT_MS.d + +hours * UNIT_MS.h + +minutes * UNIT_MS.m + Number(`${seconds}e3`);
  return sign === '-' ? -totalMs : totalMs;
}

/** A duration as Spring writes it (`500ms`, `30s`, `PT1.5S`), read as milliseconds. A bare number is in `bareUnit`. */
export function duration(bareUnit: 'ms' | 's' = 'ms'): z.ZodType<number, string | number> {
  const message = 'must be a duration such as 500ms, 30s or PT1.5S';
  const written = z.union([z.number(), z.string()], message).register(z.globalRegistry, { bareUnit });
  return written.transform((input, context) => {
    const durationMs = parseDurationMs(String(input).trim().toLowerCase(), bareUnit);
    if (durationMs === undefined) context.issues.push({ code: 'custom', message, input });
    return durationMs ?? z.NEVER;
  });
}
