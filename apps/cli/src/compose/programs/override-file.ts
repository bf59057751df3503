import { existsSync, readFileSync, realpathSync, statSync } from 'node:fs';
import { join } from 'node:path';
import { Document, isMap, isNode, isScalar, isSeq, type Node, parseDocument, visit, YAMLMap, YAMLSeq } from 'yaml';
import { decodeText } from '#libs/config';
import { CodedError, messageOf, remove, replaceFile } from '#libs/core';

/** Compose reads the first of these that it finds, and no other. */
const NAMES = [
  'compose.override.yml',
  'compose.override.yaml',
  'docker-compose.override.yml',
  'docker-compose.override.yaml',
];
const NEW_NAME = 'docker-compose.override.yml';
const HEADING = ' Compose adds this to docker-compose.yml. `tarmac add` and `tarmac remove` edit it, and so may you.';

const nameIn = (root: string): string => NAMES.find((name) => existsSync(join(root, name))) ?? NEW_NAME;
const textOf = (path: string): string | undefined => (existsSync(path) ? decodeText(readFileSync(path)) : undefined);
const isUnset = (node: unknown): boolean => !node || (isScalar(node) && node.value === '');
const hasLabel = (item: unknown, label: string): boolean => isScalar(item) && item.comment?.trim() === label;

/** The checkout's override file for Compose. Whatever the user has in it stays, with its comments. */
export class OverrideFile {
  readonly name: string;
  private readonly path: string;
  private readonly text: string;
  private readonly document: Document;

  constructor(root: string) {
    this.name = nameIn(root);
    this.path = join(root, this.name);
    this.text = textOf(this.path) ?? `#${HEADING}\n\n`;
    // With this schema every value is text, and is written back as it was: 0440 does not become 440.
    this.document = parseDocument(this.text.replaceAll('\r\n', '\n'), { schema: 'failsafe' });
    const [error] = this.document.errors;
    if (error) throw this.refusal(error.message.split(':\n')[0] ?? '');
  }

  /** Without parsing it, so that a mistake in the file stops only the commands that are about it. */
  static mentions(root: string, word: string): boolean {
    return textOf(join(root, nameIn(root)))?.includes(word) ?? false;
  }

  /** The value at a path of keys, as plain data in which every scalar is text. */
  get(keys: readonly string[]): unknown {
    const node = this.document.getIn(keys, true);
    return isNode(node) ? node.toJS(this.document) : undefined;
  }

  set(keys: readonly string[], value: unknown): void {
    this.mapAt(keys.slice(0, -1)).set(keys.at(-1), this.nodeOf(value));
  }

  /** Also deletes the maps that this leaves empty. */
  delete(keys: readonly string[]): void {
    if (!this.document.hasIn(keys)) return;
    const map = this.mapAt(keys.slice(0, -1));
    map.delete(keys.at(-1));
    if (map.items.length === 0 && !map.commentBefore && keys.length > 1) this.delete(keys.slice(0, -1));
  }

  /** Adds an item to a list, with a comment by which it can be found again. */
  addItem(keys: readonly string[], value: string, label: string): void {
    const found = this.document.getIn(keys, true);
    const list = isUnset(found) ? new YAMLSeq() : found;
    if (!isSeq(list)) throw this.refusal(`${keys.join('.')} must be a list that is written out in place`);
    list.flow = false;
    list.add(Object.assign(this.nodeOf(value), { comment: ` ${label}` }));
    this.mapAt(keys.slice(0, -1)).set(keys.at(-1), list);
  }

  hasItem(keys: readonly string[], label: string): boolean {
    const list = this.document.getIn(keys, true);
    return isSeq(list) && list.items.some((item) => hasLabel(item, label));
  }

  deleteItem(keys: readonly string[], label: string): void {
    const list = this.document.getIn(keys, true);
    if (!isSeq(list) || !this.hasItem(keys, label)) return;
    list.items = list.items.filter((item) => !hasLabel(item, label));
    if (list.items.length === 0) this.delete(keys);
  }

  save(): void {
    const { contents, comment, commentBefore } = this.document;
    const isEmpty = isMap(contents) && contents.items.length === 0;
    try {
      if (isEmpty && !comment && commentBefore === HEADING) return remove(this.path);
      const text = this.document.toString({ lineWidth: 0, flowCollectionPadding: false });
      const [path, mode] = existsSync(this.path) ? [realpathSync(this.path), statSync(this.path).mode] : [this.path];
      replaceFile(path, this.text.includes('\r\n') ? text.replaceAll('\n', '\r\n') : text, { mode });
    } catch (error) {
      throw this.refusal(messageOf(error));
    }
  }

  /** Text is quoted, so that Compose takes none for a number. A list goes on one line. */
  private nodeOf(value: unknown): Node {
    const node = new Document(value, { aliasDuplicateObjects: false }).contents as Node;
    visit(node, {
      Seq: (_key, list) => void (list.flow = true),
      Scalar(key, scalar) {
        if (key !== 'key' && typeof scalar.value === 'string') scalar.type = 'QUOTE_DOUBLE';
        scalar.value = String(scalar.value);
      },
    });
    return node;
  }

  private mapAt(keys: readonly string[]): YAMLMap {
    const found = keys.length === 0 ? this.document.contents : this.document.getIn(keys, true);
    const map = isUnset(found) ? new YAMLMap() : found;
    if (!isMap(map)) throw this.refusal(`${keys.join('.') || 'the file'} must be a map that is written out in place`);
    if (map.items.length === 0) map.flow = false;
    if (keys.length === 0) this.document.contents = map;
    else this.mapAt(keys.slice(0, -1)).set(keys.at(-1), map);
    return map;
  }

  private refusal(what: string): CodedError {
    return new CodedError('BAD_OVERRIDE_FILE', `Cannot edit ${this.name}: ${what}. Nothing was changed.`);
  }
}
