export { readBaseline } from './baseline.js';
export { callsIn, isWhole } from './observe/calls.js';
export * from './result.js';
export { runSweep, type SweepOptions } from './sweep.js';
export { aftermathText, breakageText, cellName, countsText, linkText, recoveryText } from './words.js';
export { progressLine, resultLines } from './report/lines.js';
export { renderSweep, renderSweepView } from './report/report.js';
export { startingView, sweepView, viewAfter } from './report/view.js';
