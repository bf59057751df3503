import type { Edit, LessonView, Output, StepView } from '#libs/lessons';
import { actionButton } from '../kit/actions.js';
import { call } from '../kit/api.js';
import { type Child, h, type View } from '../kit/dom.js';
import { linkTo } from '../route.js';
import { deskOf } from './desk.js';
import { prose } from './prose.js';
import { applyEdit } from './workbench.js';

function outputView(output: Output | undefined): View {
  return h(
    'div.output',
    { 'aria-live': 'polite' },
    output && h('pre', {}, output.lines.join('\n')),
    output?.traceId && h('a', { href: linkTo('traces', output.traceId) }, 'Open the slowest trace'),
  );
}

function diff({ from, to }: Edit): Child {
  const lines = (tag: string, text: string): Child => text !== '' && text.split('\n').map((line) => h(tag, {}, line));
  return to.startsWith(`${from}\n`)
    ? [lines('span', from), lines('ins', to.slice(from.length + 1))]
    : [lines('del', from), lines('ins', to)];
}

function stepView({ number }: LessonView, { id, text, command, canRun, edit }: StepView, reason?: string): View {
  const { outputs } = deskOf(number);
  const key = `lesson-${number}-${id}`;
  const run = async (): Promise<void> => {
    outputs.delete(id);
    outputs.set(id, await call<Output>('POST', `/api/lessons/${number}/steps/${id}`, {}));
  };
  return h(
    'li',
    { key },
    h('p', {}, prose(text)),
    command !== undefined &&
      h(
        'div.terminal',
        {},
        h(
          'div.line',
          {},
          h('code', {}, `tarmac ${command}`),
          canRun && actionButton('button.small', { key, reason, run, 'aria-label': `Run tarmac ${command}` }, 'Run'),
        ),
        outputView(outputs.get(id)),
      ),
    edit &&
      h(
        'div.change',
        {},
        h(
          'div.line',
          {},
          h('code', {}, edit.file),
          actionButton(
            'button.small',
            { key, reason, run: () => applyEdit(number, edit), 'aria-label': `Apply to ${edit.file}` },
            'Apply',
          ),
        ),
        h('pre', {}, diff(edit)),
      ),
  );
}

/** `reason` says why they cannot be carried out now. */
export const stepsView = (lesson: LessonView, steps: readonly StepView[], reason?: string): View =>
  h(
    'ol.steps',
    {},
    steps.map((step) => stepView(lesson, step, reason)),
  );
