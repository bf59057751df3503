#!/usr/bin/env node
import { prepare } from '../tools/prepare.mjs';

// A mistake in the code being edited must not keep anyone from reading the logs, or from stopping the sandbox.
const startsApps = ['up', 'start', 'scale', 'run'].includes(process.argv[2]);

await prepare({ lastBuildWillDo: !startsApps });
await import('../tools/runtime/stack-traces.cjs');
await import('../dist/apps/cli/src/main.js');
