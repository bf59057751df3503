import { copyFileSync, existsSync, readFileSync } from 'node:fs';
import { join } from 'node:path';
import { expect, it, onTestFinished } from 'vitest';
import { parse } from 'yaml';
import { ROOT, tempFolder } from '#libs/testing';
import { addToCompose, removeFromCompose } from './override.js';

const OVERRIDE = 'docker-compose.override.yml';
const SHOP = { name: 'shop', port: 8100, image: 'shop:1', command: ['serve'] };
const MINE = `# Mine
x-limits: &limits {mem_limit: 2g}

services:
  # More room
  gateway:
    <<: *limits
    ports: !reset []
    secrets:
      - {source: key, mode: 0440}
  own-services:
    ports:
      - 127.0.0.1:9229:9229 # debugger
`;

function checkout(files: Record<string, string | Buffer> = {}) {
  const folder = tempFolder(files as Record<string, string>);
  onTestFinished(() => folder.remove());
  copyFileSync(join(ROOT, 'docker-compose.yml'), join(folder.path, 'docker-compose.yml'));
  const read = (name = OVERRIDE) => readFileSync(join(folder.path, name), 'utf8');
  return { root: folder.path, read, services: (name?: string) => parse(read(name), { logLevel: 'error' }).services };
}

it('builds a Dockerfile in its folder, runs its command, and leaves no file once the last program is gone', () => {
  const { root, services } = checkout({ 'my app/Dockerfile': '\uFEFFFROM a\r\nCMD ["python", "app.py"]\r\n' });
  addToCompose({ name: 'loyalty', port: 8100, dockerfile: join(root, 'my app', 'Dockerfile') }, root);
  addToCompose(SHOP, root);
  expect(services().loyalty).toMatchObject({
    build: { context: './my app', dockerfile: 'Dockerfile' },
    command: ['python', 'app.py'],
    init: true,
  });
  removeFromCompose('loyalty', root);
  expect(Object.keys(services())).toEqual(['tarmac-agent', 'shop']);
  removeFromCompose('shop', root);
  expect(existsSync(join(root, OVERRIDE))).toBe(false);
  expect(removeFromCompose('shop', root)).toEqual([]);
});

it.each(['shop', 'Registry.test:5000/a/b_c:V1.2-x', `shop@sha256:${'0a'.repeat(32)}`])(
  'takes the image %s',
  (image) => {
    const { root, services } = checkout();
    addToCompose({ ...SHOP, image }, root);
    expect(services().shop.image).toBe(image);
  },
);

it('keeps every argument as text', () => {
  const { root, services } = checkout();
  addToCompose({ ...SHOP, command: ['$HOME', '${A:-b}', '1_000', 'null', '', 'a\nb: #c', '"'] }, root);
  expect(services().shop.command).toEqual(['$$HOME', '$${A:-b}', '1_000', 'null', '', 'a\nb: #c', '"']);
});

it.each([
  [OVERRIDE, MINE, MINE],
  ['compose.override.yaml', MINE, MINE],
  [OVERRIDE, MINE.replaceAll('\n', '\r\n'), MINE.replaceAll('\n', '\r\n')],
  [OVERRIDE, Buffer.from(`\uFEFF${MINE}`, 'utf16le'), MINE],
])('keeps what the user has in %s, case %#', (name, content, after) => {
  const { root, read, services } = checkout({ [name]: content });
  addToCompose(SHOP, root);
  addToCompose({ name: 'debugged', port: 8110, url: 'http://127.0.0.1:5000' }, root);
  expect(services(name)['own-services'].ports).toEqual(['127.0.0.1:9229:9229', '127.0.0.1:8111-8116:8111-8116']);
  expect(removeFromCompose('gateway', root)).toEqual([]);
  removeFromCompose('shop', root);
  removeFromCompose('debugged', root);
  expect(read(name)).toBe(after);
});

it.each(['', '# Soon\n', 'services:\n', 'services: {}\n'])('adds to a file that holds only %j', (text) => {
  const { root, services } = checkout({ [OVERRIDE]: text });
  addToCompose(SHOP, root);
  expect(services().shop.image).toBe('shop:1');
});

it.each([
  ['services:\n  a: [\n', SHOP, /Cannot edit docker-compose.override.yml: .* line 3/],
  ['services: [a]\n', SHOP, 'services must be a map'],
  ['services:\n  shop: { image: mine }\n', SHOP, `a service of ${OVERRIDE}`],
  [MINE, { ...SHOP, image: 'My Shop' }, 'not the name of an image'],
  [MINE, { ...SHOP, name: 'zipkin' }, 'a service of docker-compose.yml'],
  [MINE, { name: 'shop', port: 8100, dockerfile: 'no/Dockerfile' }, 'no/Dockerfile: there is no such file'],
  [MINE, { name: 'shop', port: 8100, dockerfile: join(ROOT, 'LICENSE') }, 'has no CMD or ENTRYPOINT'],
])('refuses, and leaves %j as it is', (text, addition, words) => {
  const { root, read } = checkout({ [OVERRIDE]: text });
  expect(() => addToCompose(addition, root)).toThrow(words);
  expect(read()).toBe(text);
});
