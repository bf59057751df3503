export { Histogram } from './histogram.js';
export { maxOf, RollingWindow, sumOf } from './rolling-window.js';
