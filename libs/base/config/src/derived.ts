import type { Live } from '#libs/core';
import type { SettingsView } from './snapshot.js';

function isPlain(value: unknown): value is object {
  return Array.isArray(value) || (value instanceof Object && Object.getPrototypeOf(value) === Object.prototype);
}

/** Compares plain data, order of keys included. Instances of classes may hide state, so they never count as equal. */
function isSameData(a: unknown, b: unknown): boolean {
  if (Object.is(a, b)) return true;
  if (!isPlain(a) || !isPlain(b) || Array.isArray(a) !== Array.isArray(b)) return false;
  const [left, right] = [Object.entries(a), Object.entries(b)];
  return (
    left.length === right.length &&
    left.every(([key, value], at) => key === right[at]?.[0] && isSameData(value, right[at][1]))
  );
}

/** A value computed from the settings, which changes in two steps so that many can change together. */
export class Derived<T> implements Live<T> {
  current: T;
  private readonly listeners = new Set<(value: T) => void>();

  constructor(
    private readonly compute: (view: SettingsView) => T,
    view: SettingsView,
  ) {
    this.current = compute(view);
  }

  onChange(listener: (value: T) => void): () => void {
    this.listeners.add(listener);
    return () => void this.listeners.delete(listener);
  }

  /** Computes the next value, or throws. The function returned takes it up, and gives the calls owed to listeners. */
  prepare(view: SettingsView): () => (() => void)[] {
    const value = this.compute(view);
    if (isSameData(value, this.current)) return () => [];
    return () => {
      this.current = value;
      return Array.from(this.listeners, (listener) => () => listener(value));
    };
  }
}
