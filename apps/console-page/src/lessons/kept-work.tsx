import type { VNode } from 'preact';
import { KEPT_WHY, type KeptVersion, type Work } from '#libs/console-api';
import { ActionButton, Note } from '../kit/index.js';
import type { Desk } from './desk.js';
import * as css from './workbench.module.css';

interface Props {
  work: Work;
  desk: Desk;
  isOn: boolean;
}

const timeOf = ({ epochMs }: KeptVersion): string =>
  new Date(epochMs).toLocaleString(undefined, { dateStyle: 'medium', timeStyle: 'short' });

/** What is being typed in this tab is in the editor, and is no earlier work. */
function earlier({ work, desk, isOn }: Props): KeptVersion[] {
  const own = Object.values(desk.drafts.byFile.value).map(({ sent }) => sent?.number);
  return work.kept.filter(({ number, why }) => !(isOn && why === 'unsaved' && own.includes(number)));
}

/** For a student who comes back to fresh files, or to text that was never saved. */
export function KeptOffer(props: Props): VNode | null {
  const { work, desk, isOn } = props;
  const [newest] = earlier(props);
  if (!newest) return null;
  if (!isOn)
    return <Note tone="info">Your work on this lesson is kept. Start the lesson, and it is offered back.</Note>;
  if (!work.isUntouched && newest.why !== 'unsaved') return null;
  const what = newest.why === 'unsaved' ? 'Text that was typed but not saved' : 'Your earlier work';
  return (
    <div class={`offer ${css.choice}`}>
      <Note tone="info">{`${what} is kept, from ${timeOf(newest)}.`}</Note>
      <ActionButton action="restore" class="small" run={() => desk.restore(newest.number)}>
        Bring it back
      </ActionButton>
    </div>
  );
}

export function KeptList(props: Props): VNode | null {
  const versions = earlier(props);
  if (versions.length === 0) return null;
  return (
    <details class={`kept ${css.kept}`}>
      <summary>Earlier work ({versions.length})</summary>
      <ol>
        {versions.map((version) => (
          <li key={version.number} class="row">
            <span>
              {KEPT_WHY[version.why]}
              <small>{`${timeOf(version)} · ${version.files.join(', ')}`}</small>
            </span>
            <ActionButton
              action={`restore ${version.number}`}
              class="small"
              aria-label={`Bring back version ${version.number}`}
              title="What it replaces is kept too."
              reason={props.isOn ? undefined : 'Start the lesson first.'}
              run={() => props.desk.restore(version.number)}
            >
              Bring back
            </ActionButton>
          </li>
        ))}
      </ol>
    </details>
  );
}
