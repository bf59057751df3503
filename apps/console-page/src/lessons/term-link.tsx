import type { RenderableProps, VNode } from 'preact';
import { useId, useLayoutEffect, useRef, useState } from 'preact/hooks';
import type { Term } from '#libs/console-api';
import { linkTo } from '../route.js';
import { GLOSSARY_SUBJECT } from './subjects.js';
import * as css from './term-link.module.css';

const MARGIN_PX = 8;

/** Below the word, or above it where the window ends. */
function place(tip: HTMLElement, word: DOMRect): void {
  const { width, height } = tip.getBoundingClientRect();
  tip.style.left = `${Math.max(MARGIN_PX, Math.min(word.left, innerWidth - width - MARGIN_PX))}px`;
  tip.style.top = `${word.bottom + height + MARGIN_PX > innerHeight ? word.top - height : word.bottom}px`;
}

/** A word that shows its meaning under the pointer or the focus, and leads to the glossary. */
export function TermLink({ term, meaning, children }: RenderableProps<{ term: Term; meaning: VNode }>): VNode {
  const [isShown, setShown] = useState(false);
  const [id, word, tip] = [useId(), useRef<HTMLAnchorElement>(null), useRef<HTMLSpanElement>(null)];
  const [show, hide] = [(): void => setShown(true), (): void => setShown(false)];
  useLayoutEffect(() => {
    if (!tip.current || !word.current) return undefined;
    place(tip.current, word.current.getBoundingClientRect());
    const dismiss = ({ key }: KeyboardEvent): void => void (key === 'Escape' && hide());
    addEventListener('keydown', dismiss);
    return () => removeEventListener('keydown', dismiss);
  }, [isShown]);
  return (
    <span onMouseEnter={show} onMouseLeave={hide}>
      <a
        ref={word}
        class={css.term}
        href={linkTo('lessons', `${GLOSSARY_SUBJECT}:${term.name}`)}
        aria-describedby={isShown ? id : undefined}
        onFocus={show}
        onBlur={hide}
      >
        {children}
      </a>
      {isShown && (
        <span ref={tip} id={id} class={css.tip} role="tooltip">
          <b>{term.name}: </b>
          {meaning}
        </span>
      )}
    </span>
  );
}
