// What outlasts a reload, for this tab alone. A browser may refuse to store it, and the page works without.

export function recall<T>(key: string): T | undefined {
  try {
    return (JSON.parse(sessionStorage.getItem(`tarmac${key}`) ?? 'null') as T | null) ?? undefined;
  } catch {
    return undefined;
  }
}

export function remember(key: string, value: unknown): void {
  try {
    sessionStorage.setItem(`tarmac${key}`, JSON.stringify(value ?? null));
  } catch {
    // The console has its own copy of what was typed.
  }
}
