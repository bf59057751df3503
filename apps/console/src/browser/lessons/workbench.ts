import type { Edit, LessonFile, LessonView, Verdict } from '#libs/lessons';
import type { Snapshot } from '../../screen/snapshot.js';
import { actionButton } from '../kit/actions.js';
import { call, Resource } from '../kit/api.js';
import { type Child, h, valueOf, type View } from '../kit/dom.js';
import { shortAddress } from '../kit/format.js';
import { badge, empty, note, panel, scroller, select } from '../kit/parts.js';
import { redraw } from '../kit/redraw.js';
import { deskOf } from './desk.js';
import { reloadProgress } from './progress.js';
import { prose } from './prose.js';

/** The files may be changed in an editor too. */
const RELOAD_MS = 1700;

const files = new Resource<LessonFile[]>();
const filesPath = (number: number): string => `/api/lessons/${number}/files`;

export const reloadFiles = (): void => files.expire();

/** The answer has `problems` if the apps refuse the file. */
async function save(number: number, name: string, text: string): Promise<unknown> {
  const { drafts } = deskOf(number);
  const outcome = await call('PUT', filesPath(number), { name, text });
  files.replace((files.value ?? []).map((file) => (file.name === name ? { name, text } : file)));
  // What was typed in the meantime is still unsaved.
  if (drafts.get(name) === text) drafts.delete(name);
  return outcome;
}

export async function applyEdit(number: number, { file, from, to }: Edit): Promise<unknown> {
  const { drafts } = deskOf(number);
  const saved = await call<LessonFile[]>('GET', filesPath(number));
  const text = (drafts.get(file) ?? saved.find(({ name }) => name === file)?.text ?? '').replaceAll('\r\n', '\n');
  if (to !== '' && text.includes(to)) throw new Error(`${file} has that change already.`);
  if (!text.includes(from)) throw new Error(`${file} does not have the text to replace. Make the change by hand.`);
  const changed = text.replace(from, () => to);
  drafts.set(file, changed);
  return save(number, file, changed);
}

function editor(number: number, { name, text: onDisk }: LessonFile): View {
  const { drafts } = deskOf(number);
  // A text area knows one kind of line end.
  const saved = onDisk.replaceAll('\r\n', '\n');
  const text = drafts.get(name) ?? saved;
  const on = {
    input(event: Event) {
      drafts.set(name, valueOf(event));
      redraw();
    },
    keydown(event: Event) {
      const { key, ctrlKey, metaKey, target } = event as KeyboardEvent;
      if (key !== 's' || !(ctrlKey || metaKey)) return;
      event.preventDefault();
      (target as Element).parentElement?.querySelector('button')?.click();
    },
  };
  const saving = {
    key: `save-${name}`,
    'aria-label': `Save ${name}`,
    title: 'Ctrl+S',
    run: () => save(number, name, drafts.get(name) ?? saved),
  };
  const field = {
    'aria-label': name,
    rows: text.split('\n').length + 1,
    spellcheck: 'false',
    autocapitalize: 'off',
  };
  return h(
    'div.editor',
    { key: name },
    h('textarea', { ...field, value: text, on }),
    h(
      'div.line',
      {},
      h('code', {}, name),
      text !== saved && badge('warn', 'not saved'),
      actionButton('button.small', saving, 'Save'),
    ),
  );
}

export function filesPanel({ number, files: names }: LessonView, isOn: boolean, folder: string | undefined): View {
  const shown = isOn && names.length > 0 ? files.follow(filesPath(number), RELOAD_MS).value : undefined;
  const nothing =
    names.length === 0
      ? 'This lesson has no file to change.'
      : isOn
        ? 'Reading…'
        : 'Its files appear when you start the lesson.';
  return panel(
    'lesson-files',
    'Your files',
    undefined,
    shown?.length
      ? scroller(
          'Files',
          shown.map((file) => editor(number, file)),
        )
      : empty(nothing),
    shown &&
      h(
        'p.hint',
        {},
        'They outrank the sandbox’s own settings until the lesson ends. Any editor will do: ',
        h('code', {}, folder),
      ),
  );
}

function diagnosisForm({ number, symptoms }: LessonView, { map }: Snapshot): Child {
  if (!symptoms) return undefined;
  const { diagnosis } = deskOf(number);
  const places = map.nodes
    .filter(({ kind }) => kind === 'service')
    .flatMap(({ label, instances }) =>
      instances.map(({ address }) => [address, `${label} ${shortAddress(address)}`] as const),
    );
  return [
    select('Where', diagnosis.where, [['', 'Choose an instance'], ...places], (value) => (diagnosis.where = value)),
    select(
      'What',
      diagnosis.what,
      [['', 'Choose a symptom'], ...Object.entries(symptoms)],
      (value) => (diagnosis.what = value),
    ),
  ];
}

export function checkPanel(lesson: LessonView, snapshot: Snapshot, reason: string | undefined): View {
  const { number, symptoms } = lesson;
  const desk = deskOf(number);
  const { verdict } = desk;
  const run = async (): Promise<void> => {
    desk.verdict = undefined;
    for (const [name, text] of desk.drafts) await save(number, name, text);
    desk.verdict = await call<Verdict>('POST', `/api/lessons/${number}/check`, symptoms ? desk.diagnosis : {});
    reloadProgress();
  };
  return panel(
    'lesson-check',
    'Check',
    undefined,
    diagnosisForm(lesson, snapshot),
    h(
      'div.result',
      { 'aria-live': 'polite' },
      verdict
        ? note(verdict.passed ? 'good' : 'warn', [
            h('b', {}, verdict.passed ? 'Passed. ' : 'Not yet. '),
            prose(verdict.message),
          ])
        : h('p.hint', {}, 'Saves your files and tries them on the running sandbox. It takes a few seconds.'),
    ),
    actionButton('button.primary', { key: `check-${number}`, reason, run }, 'Check'),
  );
}
