export { Arrivals, type Visit } from './engine/arrivals.js';
export { loadPage } from './engine/load-page.js';
export { Tally } from './engine/tally.js';
export { failedPage, type Page } from './shared/page.js';
export type { Readings } from './shared/readings.js';
