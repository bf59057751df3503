import type { ComponentChildren, RenderableProps, VNode } from 'preact';
import type { LessonView } from '#libs/console-api';
import { Note, useResource } from '../kit/index.js';
import { usePage } from '../state.js';
import type { Desk } from './desk.js';
import { prose } from './prose.js';
import { Steps } from './steps.js';
import * as box from './code-box.module.css';
import * as css from './lesson-text.module.css';

const paragraphs = (texts: readonly string[]): VNode[] => texts.map((text) => <p>{prose(text)}</p>);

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

function Source({ address, path }: { address: string; path: string }): VNode {
  const { value, problem } = useResource(usePage().course.source, address);
  if (problem) return <Note tone="bad">{problem}</Note>;
  return (
    <pre class={`${box.box} ${css.source}`} tabindex={0} role="group" aria-label={path}>
      {value?.text ?? 'Reading…'}
    </pre>
  );
}

interface Props {
  lesson: LessonView;
  desk: Desk;
  isPassed: boolean;
  /** Why the steps cannot be carried out now. */
  reason?: string;
}

export function LessonText({ lesson, desk, isPassed, reason }: Props): VNode {
  const { question, options, answer, because } = lesson.predict;
  const { guess, isSolutionOpen: isShown, openSource } = desk;
  const isRight = guess.value === answer;
  const lead = guess.value === undefined ? 'The answer' : isRight ? 'You predicted it' : 'Not as you predicted';
  return (
    <div class={css.reading}>
      <Phase>{paragraphs(lesson.idea)}</Phase>
      <Phase title="Predict">
        <fieldset>
          <legend>{prose(question)}</legend>
          {options.map((text, index) => (
            <label class="row">
              <input type="radio" name="guess" checked={guess.value === index} onChange={() => (guess.value = index)} />
              {text}
            </label>
          ))}
        </fieldset>
      </Phase>
      <Phase title="Break">
        <Steps of={lesson.break} desk={desk} reason={reason} />
      </Phase>
      <Phase title="Observe">
        <Steps of={lesson.observe} desk={desk} reason={reason} />
      </Phase>
      <Phase title="Fix">
        {paragraphs(lesson.task)}
        <Disclosure label="A solution" isOpen={isShown.value} toggle={() => (isShown.value = !isShown.value)}>
          <Steps of={lesson.solution} desk={desk} reason={reason} />
        </Disclosure>
      </Phase>
      {/* The answer is told only after the student has had the chance to see it happen. */}
      {(isPassed || isShown.value) && (
        <Phase title="To remember">
          <Note tone={isRight ? 'good' : 'info'}>
            <b>{lead}: </b>
            {options[answer]}. {prose(because)}
          </Note>
          <p class={css.takeaway}>{prose(lesson.takeaway)}</p>
          <p>{prose(`**If you have time: **${lesson.further}`)}</p>
        </Phase>
      )}
      <Phase title="The code">
        {lesson.sources.map(({ path, why }, index) => (
          <Disclosure
            label={[<span>{why}</span>, <code class="hint">{path}</code>]}
            isOpen={openSource.value === index}
            toggle={() => (openSource.value = openSource.value === index ? undefined : index)}
          >
            <Source address={`${desk.path}/sources/${index}`} path={path} />
          </Disclosure>
        ))}
      </Phase>
    </div>
  );
}
