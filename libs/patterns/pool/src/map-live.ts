import type { Live } from '#libs/core';

/** A live value made from another, once per change. It is up to date before any later listener to `source` runs. */
export function mapLive<From, To>(source: Live<From>, convert: (value: From) => To): Live<To> {
  const mapped = {
    current: convert(source.current),
    onChange: (listener: (value: To) => void) => source.onChange(() => listener(mapped.current)),
  };
  source.onChange((value) => (mapped.current = convert(value)));
  return mapped;
}
