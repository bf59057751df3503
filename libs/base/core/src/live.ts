/** A value that a refresh of the settings may replace. Read `current` at each use; do not keep it. */
export interface Live<T> {
  readonly current: T;
  /** Returns the function that stops listening. */
  onChange(listener: (value: T) => void): () => void;
}

/** A live value that never changes, for use without settings. */
export function fixed<T>(value: T): Live<T> {
  return { current: value, onChange: () => () => {} };
}
