import type { VNode } from 'preact';
import type { LessonView, Progress } from '#libs/console-api';
import { ActionButton } from '../kit/index.js';
import { usePage } from '../state.js';
import * as css from './lesson-controls.module.css';

export function Controls({ lesson: { name, files }, progress }: { lesson: LessonView; progress: Progress }): VNode {
  const { course } = usePage();
  const isOn = name === progress.current;
  const lacksFolder = progress.folder === undefined && files.length > 0;
  return (
    <div class={css.controls}>
      <ActionButton
        action="start lesson"
        class={isOn ? undefined : 'primary'}
        title="Heals the sandbox, stops the load, and lays out the lesson’s files afresh. Your work is kept."
        reason={
          lacksFolder ? 'This lesson changes settings, which needs a sandbox from tarmac up or Compose.' : undefined
        }
        run={() => course.start(name)}
      >
        {isOn ? 'Start again' : 'Start lesson'}
      </ActionButton>
      {isOn && (
        <ActionButton action="end" title="Keeps your work, and heals the sandbox." run={() => course.stop()}>
          End lesson
        </ActionButton>
      )}
    </div>
  );
}
