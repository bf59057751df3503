import type { Edit } from '#libs/console-api';
import { messageOf } from '#libs/core';
import { type Field, ScenarioError, YamlText } from '#libs/load';
import type { Mistake } from '../lesson-error.js';
import type { Step } from '../lesson.js';
import { readCommand, wordsOf } from './commands.js';
import { editBetween, patched } from './edits.js';
import { itemsOf, readPattern } from './front-matter.js';
import { type Block, type Section, textOf } from './outline.js';

type Files = Readonly<Record<string, string>>;

const VIEWS = ['map', 'load', 'timeline', 'page'];
const MOST_STEPS = 30;

const infoOf = ({ type, token }: Block): string[] => (type === 'fence' ? token.info.trim().split(/\s+/) : []);

/** A block that says what a step does, as against one that is only shown. */
export function isInstruction(block: Block): boolean {
  const [language = '', file] = infoOf(block);
  return language.toLowerCase() === 'step' || (language === 'diff' && file !== undefined);
}

/** It would be shown as code, and the step would do nothing. */
const isMislabelled = ({ type, token }: Block): boolean =>
  (type === 'fence' || type === 'code_block') && /^\s*((run|type): +tarmac |```)/m.test(token.content);

function readBeside(item: Field): string {
  const text = item.text();
  const [, from, to] = /^([\w.-]+?) ?(?:->|→) ?([\w.-]+)$/.exec(text) ?? [];
  if (from) return `${from} -> ${to}`;
  return VIEWS.includes(text)
    ? text
    : item.refuse(`${VIEWS.join(', ')}, or a breaker such as frontend -> cost-service`);
}

function attempt<T>(field: Field, read: (text: string) => T): T {
  const text = field.text();
  try {
    return read(text);
  } catch (error) {
    throw new ScenarioError(field.path, `is wrong: ${messageOf(error)}`);
  }
}

/** An item's Markdown, without its number, its indentation and its instructions. */
function proseOf(item: Block): string {
  const indent = /^\s*\d+[.)]\s*/.exec(item.lines[0] ?? '')?.[0].length ?? 0;
  const isLeftOut = (line: number): boolean =>
    item.blocks.some((block) => isInstruction(block) && line >= block.line && line < block.line + block.lines.length);
  const lines = item.lines
    .map((line, index) => (index === 0 ? line.slice(indent) : line.replace(new RegExp(`^(\t| {0,${indent}})`), '')))
    .filter((_, index) => !isLeftOut(item.line + index));
  return textOf({ lines }).trim();
}

/** Reads the steps in the order in which a student takes them, and follows what they make of the files. */
export class StepReader {
  /** As they are after the steps so far. */
  readonly files: Record<string, string>;
  /** The files of the solution that no step has given yet. */
  readonly unused: Set<string>;

  constructor(
    start: Files,
    private readonly solution: Files,
    private readonly mistake: Mistake,
  ) {
    this.files = { ...start };
    this.unused = new Set(Object.keys(solution));
  }

  steps({ line, blocks }: Section): Step[] {
    const stray = blocks.find(({ type }) => type !== 'ordered_list');
    if (stray)
      throw this.mistake(stray.line, 'This is in no step. Begin a step with `1.`, and indent all that belongs to it');
    const items = blocks.flatMap((list) => list.blocks);
    if (items.length > MOST_STEPS) throw this.mistake(line, `A section has at most ${MOST_STEPS} steps`);
    return items.map((item) => this.step(item));
  }

  private step(item: Block): Step {
    let step: Step = { line: item.line, text: proseOf(item) };
    if (step.text === '') throw this.mistake(item.line, 'A step begins with a text that says what to do');
    const mislabelled = item.blocks.find((block) => !isInstruction(block) && isMislabelled(block));
    if (mislabelled)
      throw this.mistake(mislabelled.line, "Begin this block with ```step, right below the step's first letter");
    for (const block of item.blocks.filter(isInstruction)) {
      const part = infoOf(block)[0] === 'diff' ? { edit: this.diff(block) } : this.keys(block);
      const twice = Object.keys(part).find((key) => key in step);
      if (twice) throw this.mistake(block.line, 'A step has one command and one edit at most. Begin another step');
      step = { ...step, ...part };
    }
    return step;
  }

  private keys({ line, token }: Block): Partial<Step> {
    return new YamlText(token.content, (at, problem) => this.mistake(line + at, problem)).read((content) => {
      if (typeof content.value !== 'object' || !content.value)
        throw new Error('A step block holds keys, as in `run: tarmac fault clear`');
      const { run, type, shows, beside, solution } = content.keys('run', 'type', 'shows', 'beside', 'solution');
      if (run.optional()) type.optional()?.refuse('left out, as the step has `run`');
      else if (!type.optional()) shows.optional()?.refuse('left out, as the step has no command');
      return {
        ...(run.optional() && attempt(run, readCommand)),
        ...(type.optional() && { command: attempt(type, wordsOf) }),
        ...(shows.optional() && { shows: readPattern(shows) }),
        ...(beside.optional() && { beside: itemsOf(beside, 5).map(readBeside) }),
        ...(solution.optional() && { edit: attempt(solution, (file) => this.solved(file)) }),
      };
    });
  }

  private diff(block: Block): Edit {
    try {
      return this.edit(infoOf(block)[1] ?? '', (text) => patched(text, block.token.content));
    } catch (error) {
      throw this.mistake(block.line, messageOf(error));
    }
  }

  private solved(file: string): Edit {
    const text = Object.hasOwn(this.solution, file) ? this.solution[file] : undefined;
    if (text === undefined) throw new Error(`There is no file solution/${file}`);
    this.unused.delete(file);
    return this.edit(file, () => text);
  }

  private edit(file: string, change: (text: string) => string): Edit {
    const before = Object.hasOwn(this.files, file) ? this.files[file] : undefined;
    if (before === undefined) throw new Error(`There is no file start/${file}`);
    const edit = editBetween(file, before, change(before));
    if (!edit) throw new Error(`This changes nothing in ${file}`);
    this.files[file] = edit.text;
    return edit;
  }
}
