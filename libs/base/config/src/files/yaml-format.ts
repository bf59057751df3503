import {
  type Alias,
  Composer,
  CST,
  type Document,
  isAlias,
  isMap,
  isScalar,
  isSeq,
  Lexer,
  LineCounter,
  type Node,
  Parser,
  type Scalar,
  visit,
  type YAMLError,
  type YAMLMap,
} from 'yaml';
import { brokenFile, childKey, type Property, textOf } from '../property-source.js';
import { MAX_DEPTH, MAX_DOCUMENTS, MAX_EXPANDED_CHARACTERS, MAX_VALUES } from './limits.js';
import { pastingMistake, yamlAdvice } from './yaml-advice.js';
import { plainScalar } from './yaml-scalars.js';

const STANDARD_TAG = 'tag:yaml.org,2002:';
const TOO_DEEP = `it nests more than ${MAX_DEPTH} levels deep`;
const TOO_MANY = `it expands to more than ${MAX_VALUES} values`;
/** Each of these stands before a value. */
const MARKS = new Set([':', '-', ',', '?']);
/** What begins a node or one of its properties. The lexer announces a plain scalar with a control character. */
const NODE_STARTS = new Set([...'"\'[{&*!', CST.SCALAR]);

/** Turns one YAML file into flat keys, within the limits on depth and size. */
class YamlFile {
  private readonly lines = new LineCounter();
  private readonly aliasTargets = new Map<Alias, Node>();
  private values = 0;
  private characters = 0;

  constructor(private readonly file: string) {}

  read(text: string): Map<string, Property>[] {
    const pasted = pastingMistake(text);
    if (pasted) throw brokenFile(this.file, pasted.line, pasted.problem);
    // The library's own check for duplicate keys takes quadratic time.
    const composer = new Composer({ schema: 'failsafe', uniqueKeys: false });
    return Array.from(composer.compose(this.tokens(text)), (document) => {
      const [error] = document.errors;
      if (error) {
        const { line } = this.lines.linePos(Math.min(this.startOf(error, document), text.trimEnd().length));
        const advice = yamlAdvice(text, line);
        throw brokenFile(this.file, advice?.line ?? line, advice?.problem ?? error.message);
      }
      this.linkAliases(document);
      const properties = new Map<string, Property>();
      const root = document.contents;
      const isEmpty = root === null || (isScalar(root) && this.scalar(root).value === '');
      if (!isEmpty && isScalar(root)) this.refuse(root, 'it holds text where "key: value" belongs');
      if (!isEmpty) this.flatten(root, isMap(root) ? '' : 'document', 0, properties);
      return properties;
    });
  }

  /** A quote that is never closed is only noticed further down, but the mistake is where it opens. */
  private startOf(error: YAMLError, document: Document): number {
    let [start] = error.pos;
    if (!/^Missing closing .quote/.test(error.message)) return start;
    visit(document, {
      Scalar: (_, { range }) => void (range?.[1] === error.pos[0] && (start = range[0])),
    });
    return start;
  }

  /** The limits are checked while parsing, so that a file past them is not read to its end. */
  private *tokens(text: string): Generator<CST.Token> {
    const parser = new Parser(this.lines.addNewLine);
    this.lines.addNewLine(0);
    let [marks, nodes, documents] = [0, 0, 0];
    for (const lexeme of new Lexer().lex(text)) {
      if (MARKS.has(lexeme) && ++marks > 2 * MAX_VALUES) this.refuse(parser.offset, TOO_MANY);
      if (NODE_STARTS.has(lexeme.charAt(0)) && ++nodes > 2 * MAX_VALUES) this.refuse(parser.offset, TOO_MANY);
      if (lexeme === '---' && ++documents > MAX_DOCUMENTS)
        this.refuse(parser.offset, `it holds more than ${MAX_DOCUMENTS} documents`);
      for (const token of parser.next(lexeme)) {
        if (token.type === 'error') this.refuse(token.offset, token.message);
        yield token;
      }
      if (parser.stack.length > MAX_DEPTH + 2) this.refuse(parser.offset, TOO_DEEP);
    }
    yield* parser.end();
  }

  private linkAliases(document: Document): void {
    const anchors = new Map<string, Node>();
    visit(document, {
      Node: (_, node) => {
        if (isAlias(node)) {
          const problem = `the alias *${node.source} has no anchor. Put text that starts with * in quotes`;
          this.aliasTargets.set(node, anchors.get(node.source) ?? this.refuse(node, problem));
        } else if (node.anchor) anchors.set(node.anchor, node);
        if (node.tag && node.tag !== '!' && !node.tag.startsWith(STANDARD_TAG)) {
          this.refuse(node, 'YAML reads a leading ! as a tag. Put text that starts with ! in quotes');
        }
      },
    });
  }

  private flatten(written: Node, key: string, depth: number, into: Map<string, Property>): void {
    const node = this.follow(written, depth);
    if (isMap(node)) {
      for (const [name, value] of this.members(node, depth)) this.flatten(value, childKey(key, name), depth + 1, into);
    } else if (isSeq(node) && node.items.length > 0) {
      node.items.forEach((item, index) => this.flatten(item as Node, `${key}[${index}]`, depth + 1, into));
    } else {
      const property = isScalar(node) ? this.scalar(node) : { value: '' };
      this.characters += key.length + textOf(property).length;
      if (this.characters > MAX_EXPANDED_CHARACTERS) this.refuse(written, 'it expands to more than 8 MB');
      const { line, col } = this.lines.linePos(node.range?.[0] ?? 0);
      into.set(key, { ...property, origin: `${line}:${col}` });
    }
  }

  /** A map's own entries, and those it takes in with `<<`. Its own win, then the earlier merged ones. */
  private members(map: YAMLMap, depth: number): Map<string, Node> {
    const members = new Map<string, Node>();
    const own = new Set<string>();
    for (const pair of map.items) {
      const key = this.follow(pair.key as Node, depth);
      if (!isScalar(key)) this.refuse(key, 'a key must be text. Put a key or value that starts with [ or { in quotes');
      const value = (pair.value ?? Object.assign(key.clone(), { value: '', source: '' })) as Node;
      if (key.type === 'PLAIN' && key.source === '<<') {
        for (const [name, merged] of this.merged(value, depth + 1)) if (!members.has(name)) members.set(name, merged);
        continue;
      }
      const typed = this.scalar(key);
      const name = typeof typed.value === 'string' ? (key.source ?? '') : `[${textOf(typed)}]`;
      if (own.has(name)) this.refuse(pair.key as Node, `the key ${name} appears twice`);
      own.add(name);
      members.set(name, value);
    }
    return members;
  }

  private merged(written: Node, depth: number): [string, Node][] {
    const node = this.follow(written, depth);
    if (isSeq(node)) return node.items.flatMap((item) => this.merged(item as Node, depth + 1));
    return isMap(node) ? [...this.members(node, depth)] : this.refuse(written, '<< needs a map or a list of maps');
  }

  /** Every step of the walk passes through here, so this is where runaway aliases are stopped. */
  private follow(node: Node, depth: number): Node {
    if (depth > MAX_DEPTH) this.refuse(node, TOO_DEEP);
    if (++this.values > 2 * MAX_VALUES) this.refuse(node, TOO_MANY);
    return isAlias(node) ? (this.aliasTargets.get(node) ?? node) : node;
  }

  private scalar(node: Scalar): Property {
    const text = node.source ?? '';
    const isText = node.tag ? !/:(?:int|float|bool|null)$/.test(node.tag) : node.type !== 'PLAIN';
    return isText ? { value: text } : plainScalar(text);
  }

  private refuse(at: Node | number, problem: string): never {
    const offset = typeof at === 'number' ? at : (at.range?.[0] ?? 0);
    throw brokenFile(this.file, this.lines.linePos(offset).line, problem);
  }
}

export const parseYaml = (file: string, text: string): Map<string, Property>[] => new YamlFile(file).read(text);
