import type { ActiveFault } from '../active-fault.js';

export interface Taggable {
  tag(key: string, value: string): void;
}

/** Lets a trace tell an injected failure from a real one. */
export function tagFaults(span: Taggable, suffered: readonly ActiveFault[]): void {
  const faults = suffered.filter(({ isHidden }) => !isHidden);
  if (faults.length === 0) return;
  span.tag('fault', faults.map(({ summary }) => summary).join('; '));
  span.tag('fault.kind', faults.map(({ fault }) => fault.kind).join(','));
  span.tag('fault.id', faults.map(({ id }) => id).join(','));
}
