import fc from 'fast-check';
import { describe, expect, it } from 'vitest';
import { stringify } from 'yaml';
import { SettingsError, sourceOf, textOf } from '../property-source.js';
import { readSources } from './config-file.js';

const plain = ({ properties }) => Object.fromEntries([...properties].map(([key, { value }]) => [key, value]));
const read = async (file, content, profiles: string[] = []) =>
  (await readSources(file, Buffer.from(content), profiles)).map(plain);

describe('YAML', () => {
  it('flattens maps and lists, and follows merges', async () => {
    const text =
      'a: {b.c: 1, "[x.y]": 2, 404: 3}\nlist: [[1], {k: v}]\nnone: []\nnil:\nbase: &b {p: 1, q: 1}\nuse: {q: 2, <<: *b}';
    expect(await read('a.yml', text)).toEqual([
      {
        'a.b.c': 1,
        'a[x.y]': 2,
        'a[404]': 3,
        'list[0][0]': 1,
        'list[1].k': 'v',
        none: '',
        nil: '',
        'base.p': 1,
        'base.q': 1,
        'use.p': 1,
        'use.q': 2,
      },
    ]);
  });

  it.each([
    ['On', true, 'true'],
    ['y', 'y', 'y'],
    ['010', 8, '8'],
    ['08', '08', '08'],
    ['-0x1F', -31, '-31'],
    ['1:30', 90, '90'],
    ['1.0', 1, '1.0'],
    ['1e7', 1e7, '1.0E7'],
    ['"1"', '1', '1'],
    ['2024-01-02', '2024-01-02', '2024-01-02'],
    ['9007199254740993', 2 ** 53, '9007199254740993'],
  ])('reads %s as Spring does', async (written, value, text) => {
    const [{ properties }] = await readSources('a.yml', Buffer.from(`k: ${written}`), []);
    expect([properties.get('k').value, textOf(properties.get('k'))]).toEqual([value, text]);
  });

  it.each([
    ['a: 1\nb: 2\na: 3', 'line 3: the key a appears twice'],
    ['a:\n\tb: 1', 'line 2: Tabs are not allowed'],
    ['a: 1\n  b: 2', 'line 1: '],
    ['a: 1\nb: [1, 2\n', 'line 2: '],
    ['a: 1\nb: "open\nc: 2\nd: 3\n', 'line 2: '],
    ['a: 1\nsecret: {cipher}abc', 'line 2: '],
    ['a: 1\ninclude: *', 'line 2: '],
    ['a: 1\nb: *nowhere', 'line 2: the alias *nowhere has no anchor'],
    ['a: 1\nb: !dev', 'line 2: YAML reads a leading ! as a tag'],
    ['a:\n  b:\u00a0text', 'line 2: a no-break space follows the colon'],
    ['```yaml\na: 1\n```', 'line 1: it holds a Markdown code fence'],
    ['a: 1\nb: x\0y', 'line 2: it holds a control character'],
    ['a: 1\n---\nspring.profiles: a & b | c', 'line 3: spring.profiles is "a & b | c", but must be a profile'],
    ['# settings\nserver.port=80\n', 'line 2: it holds text where "key: value" belongs'],
    ['a:\n\u00a0\u00a0b: 1', 'line 2: it is indented with a no-break space'],
  ])('names the line of the mistake in %j', async (text, message) => {
    await expect(read('a.yml', text)).rejects.toThrow(`a.yml, ${message}`);
  });

  const laughs = (use) =>
    ['k0: &k0 {a: 1}', ...Array.from({ length: 30 }, (_, n) => `k${n + 1}: &k${n + 1} ${use(`*k${n}`)}`)].join('\n');
  it.each([
    ['aliases that multiply', laughs((alias) => `[${alias}, ${alias}, ${alias}]`), 'more than 50000 values'],
    ['merges that multiply', laughs((alias) => `{<<: [${alias}, ${alias}, ${alias}]}`), 'more than 50000 values'],
    ['a long text repeated by aliases', `a: &a ${'x'.repeat(100_000)}\nb: [${'*a,'.repeat(100)}]`, 'more than 8 MB'],
    ['an alias inside its own anchor', 'a: &a [*a]', 'more than 64 levels'],
    ['a very long list', `a: [${'1,'.repeat(200_000)}]`, 'more than 50000 values'],
    ['very many documents', '---\n'.repeat(2000), 'more than 1000 documents'],
    ['deep brackets', '['.repeat(500_000), 'more than 64 levels'],
    ['deep dashes', '- '.repeat(100_000), 'more than 64 levels'],
    ['a key of many steps', `${'a.'.repeat(100)}a: 1`, 'more than 64 levels'],
  ])('refuses %s', async (_, text, message) => {
    await expect(read('a.yml', text)).rejects.toThrow(message);
  });

  it('reads back any nested value that was written as YAML', async () => {
    const key = fc.stringMatching(/^k[a-z]{0,5}$/);
    const { tree } = fc.letrec((tie) => ({
      value: fc.oneof(
        { maxDepth: 3 },
        fc.string(),
        fc.integer(),
        fc.boolean(),
        fc.array(tie('value'), { maxLength: 3 }),
        tie('tree'),
      ),
      tree: fc.dictionary(key, tie('value'), { maxKeys: 3 }),
    }));
    await fc.assert(
      fc.asyncProperty(tree, async (value: any) => {
        const [read1 = {}] = await read('a.yml', stringify(value, { defaultStringType: 'QUOTE_DOUBLE' }));
        expect(read1).toEqual(plain(sourceOf('', value)));
      }),
    );
  });
});

describe('properties', () => {
  it('knows every separator, escape and continuation', async () => {
    const text =
      '# c\n ! c\na=1\n b : 2 \nc 3\nd\\ e\\=f=\\t\\u00e9\\q\ng=x\\\n   y\\\\\nh\nl[]=p, q\na=last\n#---\nz=1';
    expect(await read('a.properties', text)).toEqual([
      { z: '1' },
      { a: 'last', b: '2 ', c: '3', 'd e=f': '\téq', g: 'xy\\', h: '', 'l[0]': 'p', 'l[1]': 'q' },
    ]);
  });

  it('takes #--- among comments for a ruler', async () => {
    expect(await read('a.properties', 'a=1\n#---\n# Title\nb=2')).toEqual([{ a: '1', b: '2' }]);
  });

  it('names the line of a Windows path that looks like an escape', async () => {
    await expect(read('a.properties', 'a=1\nhome=C:\\users')).rejects.toThrow(
      'a.properties, line 2: \\u needs four hex digits',
    );
  });

  it('reads back any escaped key and value', async () => {
    const escape = (text) => text.replace(/[^a-z]/g, (c) => `\\u${c.charCodeAt(0).toString(16).padStart(4, '0')}`);
    await fc.assert(
      fc.asyncProperty(fc.string(), fc.string({ unit: 'binary' }), async (key, value) => {
        expect(await read('a.properties', `k${escape(key)}k=${escape(value)}`)).toEqual([{ [`k${key}k`]: value }]);
      }),
    );
  });

  it('refuses a list that expands past the limits', async () => {
    await expect(read('a.properties', `a[]=${','.repeat(60_000)}`)).rejects.toThrow('more than 50000 values');
    await expect(read('a.properties', `${'k'.repeat(9000)}[]=${','.repeat(1000)}`)).rejects.toThrow('more than 8 MB');
  });

  it('reads the XML form', async () => {
    expect(await read('a.xml', '<properties><entry key="a">1 &lt; 2</entry><entry key="b"/></properties>')).toEqual([
      { a: '1 < 2', b: '' },
    ]);
    await expect(read('a.xml', '<properties>\n<entry></properties>')).rejects.toThrow('a.xml, line 2');
  });
});

describe.each([
  ['a.yml', 'first: Zürich\nsecond: 2x\n'],
  ['a.properties', 'first=Zürich\nsecond=2x\n'],
])('%s as people save it', (file, text) => {
  it.each([
    ['with a byte-order mark', Buffer.from(`\uFEFF${text}`)],
    ['with CRLF', Buffer.from(text.replaceAll('\n', '\r\n'))],
    ['with CR', Buffer.from(text.replaceAll('\n', '\r'))],
    ['as UTF-16', Buffer.from(`\uFEFF${text}`, 'utf16le')],
    ['as big-endian UTF-16', Buffer.from(`\uFEFF${text}`, 'utf16le').swap16()],
    ['as ISO-8859-1', Buffer.from(text, 'latin1')],
    ['with Ctrl-Z at the end', Buffer.from(`${text}\x1a`)],
    ['joined from two files with marks', Buffer.from(`\uFEFF${text.replace('\n', '\n\uFEFF')}`)],
  ])('%s', async (_, bytes) => expect(await read(file, bytes)).toEqual([{ first: 'Zürich', second: '2x' }]));

  const withValue = (bytes, before = '') =>
    Buffer.concat([Buffer.from(`${before}a: x\nb: `), Buffer.from(bytes, 'latin1')]);

  it("with Windows' own quotes and euro sign, and a comment in any code page", async () => {
    expect(await read(file, withValue('\x93a\xe7\xe3o\x94 5\x80\n# \xb5\xcb\xb1\xad'))).toEqual([
      { a: 'x', b: '“ação” 5€' },
    ]);
  });

  it.each([
    ['Cyrillic', withValue('\xcc\xee\xf1\xea\xe2\xe0'), 2],
    ['Shift JIS', withValue('\x83T\x83V'), 2],
    ['UTF-8 with a stray byte', withValue('caf\xe9', 'c: Zürich\n'), 3],
  ])('in %s, it is refused and not garbled', async (_, bytes, line) => {
    await expect(read(file, bytes)).rejects.toThrow(`${file}, line ${line}: it is neither UTF-8 nor ISO-8859-1`);
  });

  it('gives sources or a message with a line for any jumble of syntax', async () => {
    const unit = fc.constantFrom(...'ab:=-[]{},&*!|>?#\'"\\ \n\t%@'.split(''), '<<: ', '---\n', ': ', '\\u');
    await fc.assert(
      fc.asyncProperty(fc.string({ unit, maxLength: 16 }), async (jumble) => {
        await read(file, jumble).catch((error) => {
          expect(error).toBeInstanceOf(SettingsError);
          expect(error.message).toMatch(/^a\.\w+, line [1-9]/);
        });
      }),
      { numRuns: 1000 },
    );
  });
});

it.each([
  ['spring.profiles: dev', ['dev'], true],
  ['spring.profiles: dev', ['prod'], false],
  ['spring.config.activate.on-profile: [a, b]', ['b'], true],
  ['spring.config.activate.onProfile: "a, b"', ['c'], false],
  ['spring.config.activate.on-profile: "!a"', ['default'], true],
  ['spring.config.activate.on-profile: (a | b) & !c', ['b'], true],
  ['spring.config.activate.on-profile: (a | b) & !c', ['b', 'c'], false],
])('a document with %s under %j applies: %s', async (selector, profiles, applies) => {
  const [highest] = await read('a.yml', `from: first\n---\n${selector}\nfrom: second`, profiles);
  expect(highest.from).toBe(applies ? 'second' : 'first');
});
