import { type Document, isMap, isNode, isScalar, LineCounter, parseDocument } from 'yaml';
import { pastingMistake, yamlAdvice } from '#libs/config';
import { messageOf } from '#libs/core';
import { Field, type Path, ScenarioError } from '../shared/scenario.js';

/** YAML or JSON whose mistakes are told with their line. `refusal` makes the error, and the first line is 1. */
export class YamlText {
  private readonly lines = new LineCounter();
  readonly document: Document;

  constructor(
    private readonly text: string,
    private readonly refusal: (line: number, problem: string) => Error,
  ) {
    this.document = parseDocument(text, { lineCounter: this.lines, prettyErrors: false, logLevel: 'error' });
    const [syntax] = this.document.errors;
    if (syntax) throw this.mistake(syntax.pos[0], syntax.message);
  }

  /** What `read` refuses is thrown with the line of that field. */
  read<T>(read: (content: Field) => T): T {
    try {
      return read(new Field(this.document.toJS(), []));
    } catch (error) {
      throw this.mistake(error instanceof ScenarioError ? this.offsetOf(error.path) : 0, messageOf(error));
    }
  }

  private mistake(offset: number, said: string): Error {
    const at = Math.max(1, this.lines.linePos(offset).line);
    const { line = at, problem = said } = pastingMistake(this.text) ?? yamlAdvice(this.text, at) ?? {};
    return this.refusal(line, problem);
  }

  /** Of the key, as its value may begin on a later line. */
  private offsetOf(path: Path): number {
    const parent: unknown = this.document.getIn(path.slice(0, -1), true);
    const pair = isMap(parent) && parent.items.find(({ key }) => isScalar(key) && key.value === path.at(-1));
    const node: unknown = pair ? pair.key : this.document.getIn(path, true);
    return (isNode(node) ? node.range?.[0] : undefined) ?? (path.length > 0 ? this.offsetOf(path.slice(0, -1)) : 0);
  }
}
