import { join } from 'node:path';
import { afterAll, beforeAll, onTestFinished, vi } from 'vitest';
import { ManualClock } from '#libs/core';
import { serve, tempFolder } from '#libs/testing';
import { LessonFolder } from '../src/folder.js';
import type { Sandbox } from '../src/lab/sandbox.js';
import { Workshop } from '../src/workshop.js';

let gateway: Awaited<ReturnType<typeof serve>>;
beforeAll(async () => {
  gateway = await serve((_request, response) => response.end('{"flights": [], "notices": []}'));
});
afterAll(() => gateway.close());

/** A workshop on a real folder, and a sandbox that only notes what it is asked. */
export function rig() {
  const temp = tempFolder();
  onTestFinished(() => temp.remove());
  const folder = new LessonFolder(join(temp.path, "it's $& ${mine}"));
  const url = `http://127.0.0.1:${gateway.port}`;
  const actuator = vi.fn<(method: string, path: string) => Promise<unknown>>(async () => ({}));
  const state = { faults: [] as object[], runId: 'first' };
  const sandbox: Sandbox = {
    clock: new ManualClock(),
    offset: 0,
    heals: 0,
    instances: async (app = 'gateway') =>
      [1, 2].map((port) => ({ app, address: `127.0.0.1:${port}`, url, runId: port + state.runId, actuator })),
    gatewayUrl: () => url,
    call: () => Promise.reject(new Error('This console has no API')),
    addFault: async (keys) => String(state.faults.push(keys)),
    clearFaults: async () => state.faults.splice(0),
    command: async () => {},
    followServices: async () => [],
    heal: async () => void state.faults.splice(0),
  };
  return { folder, sandbox, actuator, state, workshop: new Workshop(sandbox, folder) };
}
