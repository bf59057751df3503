// Follows docs/bookings.md in a copy of the checkout. Only the ports are moved.
import { readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { afterAll, expect, it } from 'vitest';
import { eventually, freePort, startProcess, tempFolder, TestSandbox } from '#libs/testing';
import { read } from '../docs/markdown.js';
import { copyCheckout } from '../support/checkout-copy.js';
import { getJson } from '../support/flight-page.js';
import { patternOf, type Step, stepsIn, wordsOf } from './guide-steps.js';

const PATIENCE_MS = 60_000;

const temp = tempFolder();
const checkout = join(temp.path, 'my checkout');
copyCheckout(checkout);
const places = await TestSandbox.create();
const { offset } = places;
const ownPorts = { 8100: (await freePort()) - offset, 8110: (await freePort()) - offset };
const unusedPorts = Object.values(ownPorts);

async function run([program, ...args]: string[]) {
  const started =
    program === 'tarmac'
      ? startProcess(process.execPath, ['bin/tarmac.mjs', ...args], { cwd: checkout })
      : startProcess(program!, args);
  return { code: await started.exited, output: started.output() };
}

afterAll(() => run(['tarmac', 'down']).finally(() => (places.folder.remove(), temp.remove())));

async function type({ line, shown }: Step & { kind: 'command' }) {
  const words = wordsOf(
    line.replace(/localhost:(\d+)/, (_, port) => `127.0.0.1:${(ownPorts[port] ?? +port) + offset}`),
  );
  if (words[1] === 'up') words.push('--port-offset', String(offset));
  if (words[1] === 'new') words.push('--port', String(unusedPorts.shift()));
  const expected = patternOf(shown.map((each) => each.replace(/(?<=port )\d+/, (port) => ownPorts[port])));
  const attempt = async () => {
    const { code, output } = await run(words);
    expect(output, line).toMatch(expected);
    expect(code, line).toBe(0);
  };
  expect(shown, `The guide shows no output for ${line}`).not.toEqual([]);
  // A reader takes longer over a step than the sandbox does. This test waits by looking again.
  await (words[0] === 'curl' || words[1] === 'logs' ? eventually(attempt, PATIENCE_MS) : attempt());
}

function edit({ file, hunks }: Step & { kind: 'edit' }) {
  let text = readFileSync(join(checkout, file), 'utf8');
  for (const { before, after } of hunks) {
    expect(text).toContain(before);
    text = text.replace(before, () => after);
  }
  writeFileSync(join(checkout, file), text);
}

function drawn(spans: any[], parentId?: string, indent = ''): string {
  const children = spans.filter((span) => span.parentId === parentId).sort((a, b) => a.timestamp - b.timestamp);
  const lineOf = ({ id, name, localEndpoint }) =>
    `${indent}${localEndpoint.serviceName}: ${name}\n${drawn(spans, id, `${indent}  `)}`;
  return children.map(lineOf).join('');
}

async function firstScreen() {
  let text = '';
  for await (const chunk of (await fetch(`${places.url('console')}/screen/live`)).body!) {
    const data = /^data: (.*)\n/m.exec((text += Buffer.from(chunk).toString()))?.[1];
    if (data) return JSON.parse(data);
  }
}

/** The guide's one picture is a trace, and the sentence below it is about the map. */
async function look({ text }: Step & { kind: 'text' }) {
  const traces = `${places.url('trace-store')}/api/v2/traces?serviceName=bookings`;
  await eventually(async () => expect((await getJson(traces)).map((spans) => drawn(spans))).toContain(text));
  await eventually(async () => {
    const edges = (await firstScreen()).map.edges.map(({ from, to }) => `${from} > ${to}`);
    const wanted = [/^bookings > .*postgres/, /^bookings > .*booking\.created/, /booking\.created > bookings$/];
    expect(edges).toEqual(expect.arrayContaining(wanted.map((edge) => expect.stringMatching(edge))));
  });
}

it('leads from nothing to a service that survives an outage', async () => {
  const steps = stepsIn(read('docs/bookings.md'));
  expect(new Set(steps.map(({ kind }) => kind))).toEqual(new Set(['command', 'edit', 'text']));
  for (const step of steps) {
    if (step.kind === 'command') await type(step);
    else if (step.kind === 'edit') edit(step);
    else await look(step);
  }
}, 400_000);
