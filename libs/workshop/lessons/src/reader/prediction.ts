import type { Prediction } from '#libs/console-api';
import type { Mistake } from '../lesson-error.js';
import { oneLine, type Section, textOf } from './outline.js';

const OPTION = /^[-*+] \[([ xX]?)\] (.+)/;
const MOST_OPTIONS = 10;

/** A question, its options as a list with the right one ticked, and why that is right. */
export function readPrediction({ line, blocks }: Section, mistake: Mistake): Prediction {
  const at = blocks.findLastIndex(({ type, lines }) => type === 'bullet_list' && OPTION.test(oneLine(lines[0] ?? '')));
  const list = blocks[at];
  if (!list) throw mistake(line, 'List the options, each as `- [ ] text`, and the right one as `- [x] text`');
  const options = list.blocks.map((item) => {
    const [, tick, text] = OPTION.exec(oneLine(textOf(item))) ?? [];
    if (!text) throw mistake(item.line, 'An option is written `- [ ] text`, or `- [x] text` if it is right');
    return { text, isRight: Boolean(tick?.trim()) };
  });
  const [question, because] = [blocks.slice(0, at), blocks.slice(at + 1)].map((part) => part.map(textOf).join('\n\n'));
  if (!question) throw mistake(list.line, 'Ask the question above the options');
  if (options.length < 2 || options.length > MOST_OPTIONS)
    throw mistake(list.line, `Give 2 to ${MOST_OPTIONS} options`);
  if (options.filter(({ isRight }) => isRight).length !== 1)
    throw mistake(list.line, 'Tick exactly one option with [x]');
  if (!because) throw mistake(list.line, 'Say why the answer is right, after the options and an empty line');
  return {
    question,
    options: options.map(({ text }) => text),
    answer: options.findIndex(({ isRight }) => isRight),
    because,
  };
}
