import { execFileSync } from 'node:child_process';
import { chmodSync } from 'node:fs';
import { delimiter, join } from 'node:path';
import { parseEnv } from 'node:util';
import fc from 'fast-check';
import { afterAll, describe, expect, it } from 'vitest';
import { ALL_APPS, checkCount, ownApp } from '#libs/sandbox';
import { tempFolder } from '#libs/testing';
import { choosePort } from '../workspace/choose-port.js';
import { ownPortProblem } from './adopted.js';
import { environmentOf, fillIn, ownVariables, startProblem } from './command-line.js';
import { parseProgram } from './program-file.js';
import { programApp } from './program.js';
import { FORMATS } from './variable-formats.js';

const WINDOWS = process.platform === 'win32';
const folder = tempFolder({ 'app.py': '', 'bin/tool': '', 'bin/npm': '', 'bin/npm.cmd': '', 'bin/go.exe': '' });
afterAll(() => folder.remove());
const COMMAND = { port: 8100, command: ['python', 'José.py'], dir: folder.path };
const ADOPTED = { port: 8100, url: 'http://localhost:5000' };

describe('a record', () => {
  const parse = (record: unknown) => parseProgram(Buffer.from(JSON.stringify(record)), 'x.json');

  it('reads the same however an editor has saved it', () => {
    const text = `\uFEFF${JSON.stringify(COMMAND, undefined, 2).replaceAll('\n', '\r\n')}`;
    for (const bytes of [Buffer.from(text), Buffer.from(text, 'utf16le'), Buffer.from(text, 'utf16le').swap16()]) {
      expect(parseProgram(bytes, 'x.json')).toEqual(COMMAND);
    }
  });

  it.each([
    [{ ...COMMAND, command: 'python app.py' }, 'x.json: command is "python app.py", but must be a list'],
    [{ ...COMMAND, command: ['a\0'] }, 'command is'],
    [{ ...COMMAND, port: undefined }, 'port is missing'],
    [{ ...COMMAND, dir: 'here' }, 'dir is "here", but must be the full path'],
    [{ ...COMMAND, helth: '/' }, '"helth" is not one of port, command'],
    [{ ...COMMAND, health: 'health' }, 'health is "health"'],
    [{ ...COMMAND, env: { KEY: 'secret', N: 1 } }, 'x.json: env must hold'],
    [{ ...COMMAND, ...ADOPTED }, 'command does not go with url'],
    [{ port: 8100, image: 'a', dockerfile: 'b' }, 'dockerfile does not go with image'],
    [{ port: 8100 }, 'it must have a command'],
    [{ port: 8100, url: 'http://example.org' }, 'must be an http address on this machine'],
    [{ port: 8100, url: 'http://localhost:5000/api' }, 'with no path'],
    [{ port: 8100, url: 'https://localhost' }, 'must be an http address'],
    [[], 'one JSON object'],
    [{ ...COMMAND, path: 'x'.repeat(300_000) }, 'larger than 256 KiB'],
  ])('names what is wrong in case %#', (record, words) => expect(() => parse(record)).toThrow(words));

  it('is taken as it is or refused by name, whatever a key holds', () => {
    const keys = fc.constantFrom('port', 'command', 'dir', 'path', 'env', 'url', 'health', 'constructor');
    fc.assert(
      fc.property(keys, fc.jsonValue(), (key, value) => {
        const record = JSON.parse(JSON.stringify({ ...COMMAND, [key]: value }));
        try {
          expect(parse(record)).toEqual(record);
        } catch (error) {
          expect(error).toMatchObject({ code: 'BAD_PROGRAM_FILE', message: expect.stringContaining(key) });
        }
      }),
    );
  });
});

describe('ports', () => {
  const adopted = programApp('mine', ADOPTED);

  it('go in blocks of ten, and an adopted program has all of its block', () => {
    expect(choosePort([ownApp('seats', 8100), ownApp('bags', 8113)], undefined)).toBe(8110);
    expect(choosePort([ownApp('seats', 8100), ownApp('bags', 8113)], undefined, 10)).toBe(8120);
    expect(() => choosePort([adopted], 8109)).toThrow('Port 8109 belongs to mine');
  });

  it('keep an adopted program from being scaled, or from being the sandbox itself', () => {
    expect(() => checkCount(adopted, 2)).toThrow(
      'mine runs once at most, as it is the one program at http://localhost:5000',
    );
    expect(ownPortProblem('http://[::1]:9979', ALL_APPS, 2000)).toContain('for console');
    expect(ownPortProblem('http://[::1]:7979', ALL_APPS, 2000)).toBeUndefined();
  });
});

describe('a command', () => {
  it.each([
    ['--bind=127.0.0.1:{PORT}', '--bind=127.0.0.1:41'],
    ['{PORT}{URL}', '41$&{PORT}'],
    ['{{PORT}}', '{PORT}'],
    ['$PORT ${PORT} %PORT% {OTHER} {{OTHER}} {constructor} {"a":1}', undefined],
  ])('fills in %s', (text, filled) => expect(fillIn(text, { PORT: '41', URL: '$&{PORT}' })).toBe(filled ?? text));

  it("inherits the user's environment and not Tarmac's, with the PATH it was added under first", () => {
    const program = {
      ...COMMAND,
      path: `venv${delimiter}bin`,
      env: { DB: '{DATABASE_URL}?x', OTEL_SERVICE_NAME: 'b' },
    };
    const tarmacs = [
      'TARMAC_CONTROL_TOKEN',
      'TARMAC_LAUNCHER_TOKEN',
      'ENCRYPT_KEY',
      'NODE_OPTIONS',
      'npm_package_name',
    ];
    const inherited = { ...Object.fromEntries(tarmacs.map((name) => [name, 'x'])), HOME: 'h', PORT: '1', Path: 'bin' };
    const variables = ownVariables(program, { PORT: '41', DATABASE_URL: 'db', OTEL_SERVICE_NAME: 'a' });
    expect(environmentOf(program, variables, inherited)).toEqual({
      HOME: 'h',
      PATH: `venv${delimiter}bin`,
      PWD: folder.path,
      PORT: '41',
      DATABASE_URL: 'db',
      DB: 'db?x',
      OTEL_SERVICE_NAME: 'b',
      PYTHONUNBUFFERED: '1',
      PYTHONIOENCODING: 'utf-8',
    });
  });

  chmodSync(join(folder.path, 'bin/tool'), 0o755);
  const problemOf = (name: string, onWindows = false) =>
    startProblem(name, folder.path, join(folder.path, 'bin'), onWindows);

  it.skipIf(WINDOWS)('is found on the PATH or by its path, or else says what to do', () => {
    expect([problemOf('tool'), problemOf('bin/tool')]).toEqual([undefined, undefined]);
    expect(problemOf('./app.py')).toMatch(/app\.py is not executable.*chmod/);
    expect(problemOf('app.py')).toContain('Write ./app.py');
    expect(problemOf('python app.py')).toContain('a word of its own');
    expect(problemOf('A=1')).toContain('--env');
    expect(problemOf('./gone')).toContain('there is no file');
    expect(startProblem('tool', join(folder.path, 'gone'), '')).toContain('is not there');
  });

  it('is no batch file on Windows, since only a shell runs those', () => {
    expect([problemOf('go', true), problemOf('go.exe', true)]).toEqual([undefined, undefined]);
    expect(problemOf('npm', true)).toMatch(/npm\.cmd is a batch file.*cmd \/c/);
  });
});

describe('printed variables', () => {
  const awkward = fc.string({ unit: fc.constantFrom(...`a'"\`$\\ #=!&;*~é\n`) });
  const variables = Object.fromEntries(fc.sample(awkward, 200).map((value, index) => [`V${index}`, value]));

  it.skipIf(WINDOWS)('come out of a real shell as they went in', () => {
    const script = `${FORMATS.sh(variables)}\nexec "$0" -p 'JSON.stringify(process.env)'`;
    const output = execFileSync('/bin/sh', ['-c', script, process.execPath], { encoding: 'utf8' });
    expect(JSON.parse(output)).toMatchObject(variables);
  });

  it("come out of Node's reader of .env files too, or are refused", () => {
    const plain = { A: 'postgresql://a:b@h:1/d?x=1&y=2', B: 'a $b #c "d"', C: "it's", D: '', E: 'a\nb' };
    expect(parseEnv(FORMATS.dotenv(plain))).toEqual(plain);
    expect(() => FORMATS.dotenv({ A: `'$x` })).toThrow('cannot hold the value of "A"');
    expect(() => FORMATS.sh({ 'a;b': '' })).toThrow('cannot hold the name');
  });

  it('double every quote that PowerShell knows', () => {
    expect(FORMATS.powershell({ A: "it's $x ’" })).toBe("$env:A = 'it''s $x ’’'");
  });
});
