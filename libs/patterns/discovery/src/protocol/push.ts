/**
 * Tarmac's addition to Eureka. Its registry marks each fetch with a cursor. `GET watch?since=<cursor>` then stays open
 * until something changes, and answers with a delta and the next cursor, or with 410 if it does not know the cursor.
 */
export const PUSH = {
  path: 'watch',
  cursorHeader: 'x-tarmac-cursor',
  /** How long the registry has been collecting leases, in milliseconds. */
  ageHeader: 'x-tarmac-registry-age',
} as const;
