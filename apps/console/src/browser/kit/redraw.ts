let draw = (): void => {};
let isDue = false;

export function drawWith(task: () => void): void {
  draw = task;
}

/** Draws the page again before the next frame. A hidden tab has no frames, so it draws nothing and fetches nothing. */
export function redraw(): void {
  if (isDue) return;
  isDue = true;
  requestAnimationFrame(() => {
    isDue = false;
    const focused = document.activeElement;
    draw();
    // An element that had to move among its siblings has lost the focus.
    if (focused !== document.activeElement && focused instanceof HTMLElement) focused.focus({ preventScroll: true });
  });
}
