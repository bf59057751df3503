import { readdirSync, readFileSync, symlinkSync } from 'node:fs';
import { join, relative } from 'node:path';
import ts from 'typescript';
import { afterAll, expect, it } from 'vitest';
import { ROOT, startProcess, tempFolder } from '#libs/testing';
import { publicEntries, publicProgram } from '../../../tools/types.mjs';

const entries: Map<string, string> = publicEntries(ROOT);
const packaged = tempFolder({ 'package.json': readFileSync(join(ROOT, 'package.json')) });
const program: ts.Program = publicProgram(ROOT, join(packaged.path, 'dist'));
const checker = program.getTypeChecker();

afterAll(() => packaged.remove());

const original = (symbol: ts.Symbol) =>
  symbol.flags & ts.SymbolFlags.Alias ? checker.getAliasedSymbol(symbol) : symbol;

const exportsOf = (file: string) =>
  checker.getExportsOfModule(checker.getSymbolAtLocation(program.getSourceFile(file)!)!);

const isValue = (symbol: ts.Symbol) => !symbol.declarations?.some(ts.isTypeOnlyExportDeclaration);

const isPrivate = (node: ts.Node) =>
  (ts.getCombinedModifierFlags(node as ts.Declaration) & ts.ModifierFlags.NonPublicAccessibilityModifier) !== 0;

const isInternal = (node: ts.Node) => ts.getJSDocTags(node).some(({ tagName }) => tagName.text === 'internal');

/** Each of our declarations that a user can reach from `symbols`, with the names of its members. */
function reachableFrom(symbols: ts.Symbol[]): string[] {
  const reached = new Set(symbols.map(original));
  const lines: string[] = [];
  for (const symbol of reached) {
    const members = new Set<string>();
    const visit = (node: ts.Node): void => {
      const isField = ts.isParameterPropertyDeclaration(node, node.parent);
      if (ts.isConstructorDeclaration(node) && isInternal(node)) {
        return node.parameters
          .filter((each) => ts.isParameterPropertyDeclaration(each, node) && !isPrivate(each))
          .forEach(visit);
      }
      if (ts.isBlock(node) || isInternal(node) || (isPrivate(node) && !isField)) return;
      if ((ts.isClassElement(node) || ts.isTypeElement(node) || (isField && !isPrivate(node))) && node.name) {
        members.add(node.name.getText() + ('questionToken' in node && node.questionToken ? '?' : ''));
      }
      const name = ts.isTypeReferenceNode(node)
        ? node.typeName
        : ts.isExpressionWithTypeArguments(node) && node.expression;
      const named = name && checker.getSymbolAtLocation(name);
      if (named && !(named.flags & ts.SymbolFlags.TypeParameter)) reached.add(original(named));
      ts.forEachChild(node, visit);
    };

    symbol.declarations?.filter((node) => !node.getSourceFile().isDeclarationFile).forEach(visit);
    if (members.size > 0) lines.push(`${symbol.name}: ${[...members].sort().join(' ')}`);
  }
  return lines.sort();
}

it('exports the names and members of surface.txt, and no others', async () => {
  const names = [...entries].map(([entry, file]) => {
    const listed = exportsOf(file).map((symbol) =>
      isValue(symbol) && original(symbol).flags & ts.SymbolFlags.Value ? symbol.name : `type:${symbol.name}`,
    );
    return `${entry}: ${listed.sort().join(' ')}`;
  });
  const members = reachableFrom([...entries.values()].flatMap(exportsOf));
  await expect([...names, '', ...members, ''].join('\n')).toMatchFileSnapshot('../surface.txt');
});

// An error here usually means that a declaration names a member marked `@internal`, and needs the mark too.
it('has declaration files that compile by themselves', () => {
  expect(program.emit().diagnostics).toEqual([]);
  symlinkSync(join(ROOT, 'node_modules'), join(packaged.path, 'node_modules'), 'junction');
  const roots = [...entries.values()].map((file) =>
    join(packaged.path, 'dist', relative(ROOT, file).replace(/ts$/, 'd.ts')),
  );
  const shipped = ts.createProgram(roots, {
    strict: true,
    module: ts.ModuleKind.NodeNext,
    types: ['node'],
    typeRoots: [join(ROOT, 'node_modules/@types')],
  });
  const ours = shipped.getSourceFiles().filter(({ fileName }) => !fileName.includes('/node_modules/'));
  const errors = ours.flatMap((file) => shipped.getSemanticDiagnostics(file));
  expect(ours.length).toBeGreaterThan(roots.length);
  expect(ts.formatDiagnostics(errors, ts.createCompilerHost({}))).toBe('');
}, 300_000);

it('lists each name in docs/libraries.md', () => {
  const guide = readFileSync(join(ROOT, 'docs/libraries.md'), 'utf8').split('\n');
  for (const [entry, file] of [...entries].filter(([entry]) => entry !== 'tarmac/gateway')) {
    const row = guide.find((line) => line.startsWith(`| \`${entry}\``));
    const listed = row?.match(/(?<=`)\w+(?=`)/g) ?? [];
    expect(listed.sort()).toEqual(
      exportsOf(file)
        .map(({ name }) => name)
        .sort(),
    );
  }
});

it('has an export for each of its files', () => {
  const files = readdirSync(import.meta.dirname).filter((name) => !name.endsWith('spec.ts'));
  expect([...entries.values()]).toEqual(expect.arrayContaining(files.map((name) => join(import.meta.dirname, name))));
});

it('loads each export from CommonJS too, and keeps the rest of the package closed', async () => {
  const script = `for (const name of ${JSON.stringify([...entries.keys()])}) require(name);
    try { require('tarmac/dist/libs/base/core/src/index.js'); } catch (error) { console.log(error.code); }`;
  const node = startProcess(process.execPath, ['--no-warnings', '--input-type=commonjs', '-e', script]);
  expect([await node.exited, node.output()]).toEqual([0, 'ERR_PACKAGE_PATH_NOT_EXPORTED\n']);
});
