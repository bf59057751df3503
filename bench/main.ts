import { readdirSync } from 'node:fs';
import { availableParallelism, cpus, totalmem } from 'node:os';
import { messageOf } from '#libs/core';

const SUFFIX = '.bench.js';
/** Two need a second checkout, and the others take 10 minutes or more. */
const ONLY_BY_NAME = ['baseline', 'compose', 'faults', 'soak'];

const known = readdirSync(new URL('.', import.meta.url))
  .filter((file) => file.endsWith(SUFFIX))
  .map((file) => file.slice(0, -SUFFIX.length));
const asked = process.argv.length > 2 ? process.argv.slice(2) : known.filter((name) => !ONLY_BY_NAME.includes(name));
const unknown = asked.find((name) => !known.includes(name));
if (unknown !== undefined) {
  console.error(`There is no benchmark named "${unknown}". There are: ${known.join(', ')}.`);
  process.exit(2);
}

const memoryGb = Math.round(totalmem() / 2 ** 30);
console.log(`${availableParallelism()} cores of ${cpus()[0]?.model}, ${memoryGb} GB, Node ${process.version}`);
for (const name of asked) {
  console.log(`\n## ${name}\n`);
  try {
    const { run } = (await import(`./${name}${SUFFIX}`)) as { run: () => Promise<void> };
    await run();
  } catch (error) {
    console.error(`The ${name} benchmark could not run: ${messageOf(error)}`);
    process.exitCode = 1;
  }
}
