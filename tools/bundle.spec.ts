import {
  cpSync,
  existsSync,
  mkdirSync,
  readdirSync,
  readFileSync,
  renameSync,
  rmSync,
  statSync,
  symlinkSync,
  writeFileSync,
} from 'node:fs';
import { join } from 'node:path';
import { expect, it, onTestFinished } from 'vitest';
import { ROOT, startProcess, tempFolder } from '#libs/testing';
import { build } from './build.mjs';

/** A small checkout that borrows the packages, but not their caches. */
function checkout(files: Record<string, string>) {
  const folder = tempFolder({
    'package.json': '{ "type": "module", "imports": { "#libs/*": "./dist/libs/*/src/index.js" } }',
    'tsconfig.base.json': readFileSync(join(ROOT, 'tsconfig.base.json')),
    ...files,
  });
  onTestFinished(folder.remove);
  cpSync(join(ROOT, 'tools/runtime'), join(folder.path, 'tools/runtime'), { recursive: true });
  mkdirSync(join(folder.path, 'node_modules'));
  for (const name of readdirSync(join(ROOT, 'node_modules')).filter((entry) => !entry.startsWith('.'))) {
    symlinkSync(join(ROOT, 'node_modules', name), join(folder.path, 'node_modules', name), 'junction');
  }
  return { ...folder, build: () => build(folder.path, () => {}) };
}

async function outputOf(root: string, file: string) {
  const app = startProcess(process.execPath, [join(root, file)]);
  expect(await app.exited, app.output()).toBe(0);
  return app.output();
}

const MAIN = `
  import { readFileSync } from 'node:fs';
  import { distance } from 'fastest-levenshtein';
  import { greeting, Refusal as Other } from '#libs/words';
  class Refusal { static make = () => new Refusal(); }
  const page = await readFileSync(new URL('page.txt', import.meta.url), 'utf8');
  console.log(JSON.stringify([page, greeting, Refusal.name, Other.name, distance('a', 'ab')]));`;

it('makes an app into one file that keeps its names, finds its pages when moved, and follows its libs', async () => {
  const made = checkout({
    'apps/shipped/src/main.ts': MAIN,
    'apps/shipped/src/page.txt': 'a page',
    'apps/own/src/main.ts': '',
    'apps/own/service.json': '{ "port": 8100 }',
    'libs/words/src/index.ts': "export const greeting = 'old'; export class Refusal {}",
  });
  await made.build();
  made.write('libs/words/src/index.ts', "export const greeting = 'é — ✈️'; export class Refusal {}");
  await made.build();
  const moved = join(made.path, 'moved here');
  mkdirSync(moved);
  for (const name of ['dist', 'tools']) renameSync(join(made.path, name), join(moved, name));

  const output = await outputOf(moved, 'dist/bundles/shipped.cjs');
  expect(JSON.parse(output)).toEqual(['a page', 'é — ✈️', 'Refusal', 'Refusal', 1]);
  expect(readFileSync(join(moved, 'dist/bundles/shipped.licences.txt'), 'utf8')).toMatch(/fastest-levenshtein\s+MIT/);
  expect(existsSync(join(moved, 'dist/bundles/own.cjs'))).toBe(false);
}, 180_000);

const NEST_APP = `
  import 'reflect-metadata';
  import { createRequire } from 'node:module';
  import { ConsoleLogger, Controller, Get, Module } from '@nestjs/common';
  import { NestFactory } from '@nestjs/core';
  import { ClientProxyFactory, MessagePattern, Transport } from '@nestjs/microservices';
  import { FastifyAdapter, RouteSchema } from '@nestjs/platform-fastify';
  import { getRepositoryToken } from '@nestjs/typeorm';
  import { firstValueFrom } from 'rxjs';
  import { DataSource } from 'typeorm';

  @Controller()
  class Seats {
    @Get()
    @RouteSchema({
      querystring: { type: 'object', required: ['row'] },
      response: { 200: { type: 'object', properties: { free: { type: 'integer' } } } },
    })
    list() { return { free: 3, secret: true }; }

    @MessagePattern('double')
    double(count: number) { return count * 2; }
  }
  @Module({ controllers: [Seats] })
  class SeatsModule {}

  const app = await NestFactory.create(SeatsModule, new FastifyAdapter(), { logger: false });
  const server = app.connectMicroservice({ transport: Transport.TCP, options: { host: '127.0.0.1', port: 0 } });
  await app.startAllMicroservices();
  await app.init();
  const { port } = server.unwrap().address();
  const client = ClientProxyFactory.create({ transport: Transport.TCP, options: { host: '127.0.0.1', port } });
  new ConsoleLogger(Seats.name, { json: true, redact: ['password'] }).log({
    password: 'hunter2',
    refused: (await app.inject('/')).statusCode,
    answered: (await app.inject('/?row=1')).json(),
    doubled: await firstValueFrom(client.send('double', 21)),
    token: getRepositoryToken(Seats),
    hasOneOrm: createRequire(import.meta.url)('typeorm').DataSource === DataSource,
  });
  client.close();
  await app.close();`;

it("runs Fastify's schemas, Nest's logger and its microservices as they run file by file", async () => {
  const made = checkout({ 'apps/seats/src/main.ts': NEST_APP });
  await made.build();
  for (const file of ['dist/bundles/seats.cjs', 'dist/apps/seats/src/main.js']) {
    const { context, message } = JSON.parse(await outputOf(made.path, file));
    expect([context, message], file).toEqual([
      'Seats',
      {
        password: '[REDACTED]',
        refused: 400,
        answered: { free: 3 },
        doubled: 42,
        token: 'SeatsRepository',
        hasOneOrm: true,
      },
    ]);
  }
}, 180_000);

it('keeps compiled code, and does without it when it is stale, damaged or cannot be written', async () => {
  const made = checkout({ 'apps/a/src/main.ts': "console.log('one');" });
  const run = () => outputOf(made.path, 'dist/bundles/a.cjs');
  await made.build();
  expect(await run()).toBe('one\n');
  const folder = join(made.path, 'node_modules/.cache/tarmac');
  const cache = join(folder, readdirSync(folder)[0]!);
  const written = statSync(cache).mtimeMs;
  expect([await run(), statSync(cache).mtimeMs]).toEqual(['one\n', written]);

  // Of the same length, which is all that V8 compares.
  made.write('apps/a/src/main.ts', "console.log('two');");
  await made.build();
  expect(await run()).toBe('two\n');

  writeFileSync(cache, readFileSync(cache, 'latin1').replace('two', 'bad'), 'latin1');
  expect(await run()).toBe('two\n');

  rmSync(folder, { recursive: true });
  writeFileSync(folder, 'A file is in the way.');
  expect(await run()).toBe('two\n');
}, 180_000);

it('gives no line of the source once the bundle that runs has been built again', async () => {
  const made = checkout({
    'apps/a/src/main.ts': `import { appendFileSync } from 'node:fs';
      console.log(new Error().stack);
      appendFileSync(process.argv[1].replace(/cjs$/, 'bundle.js'), '// Built again');
      console.log(new Error().stack);`,
  });
  await made.build();
  const output = await outputOf(made.path, 'dist/bundles/a.cjs');
  expect(output.match(/main\.ts:\d+|a\.bundle\.js/g)).toEqual(['main.ts:2', 'a.bundle.js']);
});
