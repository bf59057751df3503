import { readFileSync, symlinkSync } from 'node:fs';
import { join } from 'node:path';
import { afterAll, describe, expect, it } from 'vitest';
import { tempFolder } from '#libs/testing';
import { launch, openStore, repositoryContract, serviceContract } from '../../../../libs/nest/hal/test/index.js';
import { make, SERVICE, STORE } from '../../test/flights.js';
import { AppModule } from '../app.module.js';
import { ConnectionsRepository } from '../connections/connections.repository.js';

const temp = tempFolder();
afterAll(() => temp.remove());

const open = (name: string, lines?: string[]) =>
  openStore(AppModule, ConnectionsRepository, { 'tarmac.data-dir': join(temp.path, name) }, lines);

repositoryContract({ ...STORE, open: () => open('contract') });
serviceContract(SERVICE, 'nedb', () => ({ 'tarmac.data-dir': join(temp.path, 'service') }));

describe('the folder', () => {
  it('is refused to a second instance, under any name', async () => {
    const first = await open('taken');
    symlinkSync(join(temp.path, 'taken'), join(temp.path, 'alias'), 'junction');
    const second = launch(SERVICE.app, { 'server.port': 0, 'tarmac.data-dir': join(temp.path, 'alias') });
    expect(await second.exited).toBe(1);
    expect(second.output()).toMatch(/Another instance is using the embedded store in .*alias.*spring.data.mongodb.uri/);
    await first.close();
  });

  it('is named when it cannot be made', async () => {
    temp.write('a-file', '');
    await expect(open('a-file')).rejects.toThrow(/Cannot keep data in .*a-file/);
  });
});

describe('the data file', () => {
  // In the format of the first release: two flights, a change to the first, and a third that was deleted.
  const saved = readFileSync(new URL('../../test/fixtures/connections.nedb', import.meta.url), 'utf8');
  const flightsIn = async (name: string, content: string | Buffer, lines?: string[]) => {
    temp.write(`${name}/connections.nedb`, content);
    const store = await open(name, lines);
    const { items } = await store.repository.page({ number: 0, size: 20, sort: [] });
    await store.close();
    return items;
  };
  const EXPECTED = [
    { id: 'first', instantOfCreation: new Date('2026-01-01T00:00:00Z'), ...make('Changed', 1) },
    { id: 'second', instantOfCreation: new Date('2026-01-01T00:00:01Z'), ...make('Zürich Air', 2) },
  ];

  it.each([
    ['as it was written', saved],
    ['with a byte order mark and CRLF', `\uFEFF${saved.replaceAll('\n', '\r\n')}`],
    ['with blank lines and no last line end', `\n  \n${saved.trimEnd()}`],
  ])('opens whole %s', async (name, content) => expect(await flightsIn(name, content)).toEqual(EXPECTED));

  it('drops a write that a crash cut short, and says so', async () => {
    const lines: string[] = [];
    const torn = Buffer.concat([Buffer.from(saved), Buffer.from('{"_id":"x","airline":"Zü').subarray(0, -1)]);
    expect(await flightsIn('torn', torn, lines)).toEqual(EXPECTED);
    expect(lines.filter((line) => line.includes(' WARN '))).toEqual([expect.stringContaining('unfinished write')]);
  });

  it('opens whole after the first release went on writing behind half a line', async () => {
    const lines: string[] = [];
    const half = Buffer.from('{"_id":"x","at":{"$$date":1},"airline":"Zü').subarray(0, -1);
    const at = saved.indexOf('\n') + 1;
    const glued = Buffer.concat([Buffer.from(saved.slice(0, at)), half, half, Buffer.from(saved.slice(at))]);
    expect(await flightsIn('glued', glued, lines)).toEqual(EXPECTED);
    expect(lines.filter((line) => line.includes(' WARN '))).toEqual([expect.stringContaining('unfinished write')]);
  });

  it.each([
    ['line 1 is not a record', Buffer.from(saved.replace('\n{', '{'))],
    ['line 2 is not a record', Buffer.from(saved.replace('\n{', '\n#{'))],
    ['it is not UTF-8 text', Buffer.from(saved, 'latin1')],
    ['it is not UTF-8 text', Buffer.from(saved, 'utf16le')],
  ])('is refused and left alone when %s', async (problem, content) => {
    await expect(flightsIn('damaged', content)).rejects.toThrow(`connections.nedb: ${problem}`);
    expect(readFileSync(join(temp.path, 'damaged/connections.nedb'))).toEqual(content);
  });

  it('does not grow without end under updates', async () => {
    const store = await open('busy');
    const { id } = await store.repository.insert(make('busy', 0));
    for (let n = 1; n <= 1010; n++) await store.repository.replace(id, make('busy', n));
    await store.close();
    expect(readFileSync(join(temp.path, 'busy/connections.nedb'), 'utf8').split('\n').length).toBeLessThan(30);
  });
});
