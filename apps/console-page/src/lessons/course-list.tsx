import type { VNode } from 'preact';
import type { Progress } from '#libs/console-api';
import { Badge, Choice, Icon, Note, Panel } from '../kit/index.js';
import { linkTo } from '../route.js';
import { GLOSSARY_SUBJECT, TOUR_SUBJECT } from './subjects.js';
import * as css from './course-list.module.css';

interface Props {
  progress: Progress;
  chosen: string;
  /** Only the numbers, which leaves the lesson room for a map. */
  isNarrow: boolean;
  /** Absent where the list is always wide. */
  toggle?: () => void;
}

interface EntryProps {
  subject: string;
  sign: string;
  title: string;
  facts: string;
  isPassed?: boolean;
  isOn?: boolean;
}

export function CourseList({ progress: { lessons, broken, current }, chosen, isNarrow, toggle }: Props): VNode {
  const entry = ({ subject, sign, title, facts, isPassed, isOn }: EntryProps): VNode => (
    <Choice key={subject} href={linkTo('lessons', subject)} isChosen={subject === chosen}>
      <span class={css.number} role="img" aria-label={isNarrow ? title : sign} title={title}>
        {sign}
        {isNarrow && isPassed && <Icon name="good" />}
      </span>
      <b>{title}</b>
      <span class={css.facts}>
        {facts}
        {isPassed && <Badge tone="good">passed</Badge>}
        {isOn && <Badge tone="info">on now</Badge>}
      </span>
    </Choice>
  );
  const extra = [
    <span class="hint">{`${lessons.filter(({ isPassed }) => isPassed).length} of ${lessons.length} passed`}</span>,
    toggle && (
      <button type="button" class="small" aria-label="The lessons’ titles" aria-expanded={!isNarrow} onClick={toggle}>
        {isNarrow ? '»' : '«'}
      </button>
    ),
  ];
  return (
    <Panel
      name="course"
      class={`${css.course} ${isNarrow ? css.narrow : ''}`}
      title="Lessons"
      extra={extra}
      scrolls="Lessons"
    >
      <ol>
        {entry({ subject: TOUR_SUBJECT, sign: '→', title: 'The tour', facts: '2 min. Begin here' })}
        {entry({ subject: GLOSSARY_SUBJECT, sign: '?', title: 'Glossary', facts: 'The course’s words' })}
        {lessons.map(({ name, number, title, minutes, isPassed }) =>
          entry({
            subject: String(name),
            sign: number === undefined ? '★' : String(number),
            title,
            facts: number === undefined ? `${minutes} min. Your own: ${name}` : `${minutes} min`,
            isPassed,
            isOn: name === current,
          }),
        )}
      </ol>
      {!isNarrow &&
        broken.map((problem) => (
          <Note key={problem} tone="bad">
            {problem}
          </Note>
        ))}
    </Panel>
  );
}
