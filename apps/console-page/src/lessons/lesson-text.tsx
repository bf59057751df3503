import type { ComponentChildren, RenderableProps, VNode } from 'preact';
import { useMemo } from 'preact/hooks';
import type { LessonView, Snapshot } from '#libs/console-api';
import { Answer } from './debrief.js';
import type { Desk } from './desk.js';
import { Blocks, FirstUses, firstUsesIn, prose } from './prose.js';
import { Source } from './source.js';
import { Steps } from './steps.js';
import * as css from './lesson-text.module.css';

const paragraphs = (texts: readonly string[]): VNode[] => texts.map((text) => <Blocks text={text} />);

const Phase = ({ title, children }: RenderableProps<{ title?: string }>): VNode => (
  <section class={css.phase}>
    {title && <h3>{title}</h3>}
    {children}
  </section>
);

type DisclosureProps = RenderableProps<{ label: ComponentChildren; isOpen: boolean; toggle: () => void }>;

const Disclosure = ({ label, isOpen, toggle, children }: DisclosureProps): VNode => (
  <>
    <button type="button" class={`plain ${css.disclosure}`} aria-expanded={isOpen} onClick={toggle}>
      {label}
    </button>
    {isOpen && children}
  </>
);

interface Props {
  lesson: LessonView;
  desk: Desk;
  isPassed: boolean;
  /** Why the steps cannot be carried out now. */
  reason?: string;
  /** While the lesson is on, for what stands beside its steps. */
  live?: Snapshot;
}

/** In the order in which they are read. */
function textsOf({ idea, predict, task, takeaway, further, ...lesson }: LessonView): string[] {
  const steps = (phase: 'break' | 'observe' | 'solution'): string[] => lesson[phase].map(({ text }) => text);
  return [
    ...idea,
    predict.question,
    ...steps('break'),
    ...steps('observe'),
    ...task,
    ...steps('solution'),
    takeaway,
    further,
  ];
}

export function LessonText({ lesson, desk, isPassed, reason, live }: Props): VNode {
  const { question, options } = lesson.predict;
  const { guess, isSolutionOpen: isShown, openSource } = desk;
  const firstUses = useMemo(() => firstUsesIn(textsOf(lesson)), [lesson]);
  const shared = { desk, reason, live };
  return (
    <FirstUses.Provider value={firstUses}>
      <div class={css.reading}>
        <Phase>{paragraphs(lesson.idea)}</Phase>
        <Phase title="Predict">
          <fieldset>
            <legend>{prose(question)}</legend>
            {options.map((text, index) => (
              <label class="row">
                <input
                  type="radio"
                  name="guess"
                  checked={guess.value === index}
                  onChange={() => (guess.value = index)}
                />
                <span>{prose(text)}</span>
              </label>
            ))}
          </fieldset>
        </Phase>
        <Phase title="Break">
          <Steps of={lesson.break} {...shared} />
        </Phase>
        <Phase title="Observe">
          <Steps of={lesson.observe} {...shared} />
        </Phase>
        <Phase title="Fix">
          {paragraphs(lesson.task)}
          <Disclosure label="A solution" isOpen={isShown.value} toggle={() => (isShown.value = !isShown.value)}>
            <Steps of={lesson.solution} {...shared} />
          </Disclosure>
        </Phase>
        {/* The answer is told only after the student has had the chance to see it happen. */}
        {(isPassed || isShown.value) && (
          <Phase title="To remember">
            <Answer predict={lesson.predict} guess={guess.value} />
            <div class={css.takeaway}>
              <Blocks text={lesson.takeaway} />
            </div>
            <h4>If you have time</h4>
            <Blocks text={lesson.further} />
          </Phase>
        )}
        {lesson.sources.length > 0 && (
          <Phase title="The code that does it">
            {lesson.sources.map(({ path, why }, index) => (
              <Disclosure
                label={[<span>{prose(why)}</span>, <code class="hint">{path}</code>]}
                isOpen={openSource.value === index}
                toggle={() => (openSource.value = openSource.value === index ? undefined : index)}
              >
                <Source address={`${desk.path}/sources/${index}`} path={path} />
              </Disclosure>
            ))}
          </Phase>
        )}
      </div>
    </FirstUses.Provider>
  );
}
