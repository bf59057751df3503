import type { VNode } from 'preact';
import { useEffect, useRef } from 'preact/hooks';
import { GLOSSARY, type Term } from '#libs/console-api';
import { Panel } from '../kit/index.js';
import { FirstUses, NO_USES, prose } from './prose.js';
import * as css from './glossary-view.module.css';

export function GlossaryView({ chosen }: { chosen?: Term }): VNode {
  const entry = useRef<HTMLDivElement>(null);
  useEffect(() => entry.current?.scrollIntoView({ block: 'center' }), [chosen]);
  return (
    <Panel name="glossary" class={css.glossary} title="Glossary" scrolls="Terms">
      <FirstUses.Provider value={NO_USES}>
        <dl>
          {GLOSSARY.map((term) => (
            <div key={term.name} ref={term === chosen ? entry : undefined} aria-current={term === chosen}>
              <dt>{term.name}</dt>
              <dd>{prose(term.meaning)}</dd>
            </div>
          ))}
        </dl>
      </FirstUses.Provider>
    </Panel>
  );
}
