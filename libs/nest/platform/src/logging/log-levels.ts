import { z } from 'zod';
import { defineSettings } from '#libs/config';

export const LEVELS = ['OFF', 'FATAL', 'ERROR', 'WARN', 'INFO', 'DEBUG', 'TRACE'] as const;
export type Level = (typeof LEVELS)[number];

// YAML reads a bare `off` as false.
export const levelSchema = z
  .string()
  .toUpperCase()
  .transform((text) => (text === 'FALSE' ? 'OFF' : text))
  .pipe(z.enum(LEVELS));

export const loggingSettings = defineSettings(
  'logging',
  z.object({
    level: z
      .record(z.string(), levelSchema)
      .default({})
      .describe('The least severe level written, by logger name. `root` covers all, and `a` covers `a.b`'),
  }),
);

/** Which level holds for each logger. Names form a tree by their dots, and a level is inherited downwards. */
export class LogLevels {
  private fromSettings = new Map<string, Level>();
  private readonly setByHand = new Map<string, Level | null>();

  configure(levels: Readonly<Record<string, Level>>): void {
    const next = new Map(Object.entries(levels).map(([name, level]) => [name.toLowerCase(), level]));
    // The later of the two wishes wins, so a level that changes in a file replaces one set by hand.
    for (const name of this.setByHand.keys()) {
      if (next.get(name) !== this.fromSettings.get(name)) this.setByHand.delete(name);
    }
    this.fromSettings = next;
  }

  /** `null` makes the logger inherit again. */
  set(name: string, level: Level | null): void {
    this.setByHand.set(name.toLowerCase(), level);
  }

  get configuredNames(): string[] {
    return [...this.fromSettings.keys(), ...this.setByHand.keys()];
  }

  configured(name: string): Level | null {
    const key = name.toLowerCase();
    const level = this.setByHand.has(key) ? this.setByHand.get(key) : this.fromSettings.get(key);
    return level ?? (key === 'root' ? 'INFO' : null);
  }

  effective(name: string): Level {
    const dot = name.lastIndexOf('.');
    return this.configured(name) ?? this.effective(dot < 0 ? 'root' : name.slice(0, dot));
  }

  allows(name: string, level: Level): boolean {
    return LEVELS.indexOf(level) <= LEVELS.indexOf(this.effective(name));
  }
}
