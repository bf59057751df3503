// The program that `tarmac up --detach` leaves running. It reports over Node's message channel until it is ready.
import { messageOf } from '#libs/core';
import { DataFolder } from '../state/data-folder.js';
import type { Layout } from '../wiring.js';
import { supervise } from './supervise.js';

export type DetachedMessage = { readonly line: string } | { readonly failure: string } | { readonly ready: true };

function send(message: DetachedMessage): Promise<unknown> {
  return new Promise((resolve) => (process.connected ? process.send?.(message, resolve) : resolve(undefined)));
}

const [data, layout = ''] = process.argv.slice(2);
let ready = false;
try {
  await supervise(new DataFolder(data), JSON.parse(layout) as Layout, {
    print: (line) => void send({ line }),
    onReady() {
      ready = true;
      void send({ ready });
    },
    onLeave(stop) {
      if (!process.connected) stop();
      process.on('disconnect', () => ready || stop());
    },
  });
} catch (error) {
  await send({ failure: messageOf(error) });
  process.exitCode = 1;
}
process.exit();
