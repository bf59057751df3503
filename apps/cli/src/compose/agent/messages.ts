// What an agent and its launcher say to each other, one JSON object on each line. Each process has a number, `run`.
import { readlinkSync } from 'node:fs';

/** Equal in two containers only if they share their network. */
export const ownNetwork = (): string => readlinkSync('/proc/self/ns/net');

/** No message holds a command: an agent starts only the one that its container was given. */
export type ToAgent =
  | { readonly type: 'welcome'; readonly network: string }
  | { readonly type: 'start'; readonly run: number; readonly variables: Readonly<Record<string, string>> }
  | { readonly type: 'stop' | 'kill'; readonly run: number };

export type FromAgent =
  | { readonly type: 'hello'; readonly name: string }
  /** Its container has been told to stop. */
  | { readonly type: 'leaving' }
  | { readonly type: 'started'; readonly run: number; readonly pid?: number }
  | { readonly type: 'refused'; readonly run: number; readonly why: string }
  | { readonly type: 'line'; readonly run: number; readonly text: string }
  | {
      readonly type: 'ended';
      readonly run: number;
      readonly code: number | null;
      readonly signal: NodeJS.Signals | null;
    };
