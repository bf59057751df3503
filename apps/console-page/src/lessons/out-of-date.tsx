import type { VNode } from 'preact';
import { Badge } from '../kit/index.js';
import * as css from './workbench.module.css';

/** Stands above a result that may no longer hold, and says why. */
export const OutOfDate = ({ why }: { why: string | undefined }): VNode | null =>
  why === undefined ? null : (
    <p class={css.outOfDate}>
      <Badge tone="warn">Out of date</Badge> {why}
    </p>
  );
