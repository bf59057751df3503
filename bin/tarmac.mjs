#!/usr/bin/env node
import { prepare } from '../tools/prepare.mjs';

await prepare();
await import('../dist/apps/cli/src/main.js');
