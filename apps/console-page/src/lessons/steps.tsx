import type { VNode } from 'preact';
import { type Edit, type Snapshot, type StepView, typed } from '#libs/console-api';
import { ActionButton } from '../kit/index.js';
import { linkTo } from '../route.js';
import { usePage } from '../state.js';
import type { Desk } from './desk.js';
import { LivePart } from './live-part.js';
import { OutOfDate } from './out-of-date.js';
import { Blocks } from './prose.js';
import * as box from './code-box.module.css';
import * as css from './steps.module.css';

interface Props {
  desk: Desk;
  /** Why steps cannot be carried out now. */
  reason?: string;
  /** While the lesson is on, for what stands beside its steps. */
  live?: Snapshot;
}

function diff({ from, to }: Edit): VNode[] {
  const lines = (Tag: 'span' | 'del' | 'ins', text: string): VNode[] =>
    text === '' ? [] : text.split('\n').map((each) => <Tag>{each}</Tag>);
  return to.startsWith(`${from}\n`)
    ? [...lines('span', from), ...lines('ins', to.slice(from.length + 1))]
    : [...lines('del', from), ...lines('ins', to)];
}

function Step({ id, text, command, canRun, edit, beside = [], desk, reason, live }: StepView & Props): VNode {
  const button = { action: `${desk.path} ${id}`, class: 'small', reason };
  const commandLine = usePage().commandLine.value;
  const output = desk.outputs.value[id];
  const livePart = (name: string): VNode | undefined =>
    live && (
      <div key={name} class={css.live} data-part={name}>
        <LivePart name={name} snapshot={live} />
      </div>
    );
  return (
    <li>
      <div class={css.task}>
        <Blocks text={text} />
        {/* The slider is the step's own control, as a Run button is. */}
        {beside.includes('load') && livePart('load')}
        {command !== undefined && (
          <div class={`${box.box} ${css.terminal}`}>
            <div class={box.line}>
              <code>{typed(commandLine, command)}</code>
              {canRun && (
                <ActionButton {...button} aria-label={`Run tarmac ${command}`} run={() => desk.runStep(id)}>
                  Run
                </ActionButton>
              )}
            </div>
            <div class={css.output} aria-live="polite">
              <OutOfDate why={desk.whatChangedSince(output?.stamp)} />
              {output && <pre>{output.lines.join('\n')}</pre>}
              {output?.traceId && <a href={linkTo('traces', output.traceId)}>Open the slowest trace</a>}
            </div>
          </div>
        )}
        {edit && (
          <div class={`${box.box} ${css.change}`}>
            <div class={box.line}>
              <code>{edit.file}</code>
              <ActionButton {...button} aria-label={`Apply to ${edit.file}`} run={() => desk.applyEdit(id, edit.file)}>
                Apply
              </ActionButton>
            </div>
            <pre>{diff(edit)}</pre>
          </div>
        )}
      </div>
      {beside.filter((name) => name !== 'load').map(livePart)}
    </li>
  );
}

export function Steps({ of, ...props }: Props & { of: readonly StepView[] }): VNode {
  const steps = of.map((step) => <Step key={step.id} {...step} {...props} />);
  return <ol class={css.steps}>{steps}</ol>;
}
