// The browser imports this lib too, so nothing here may need Node.
export { type Chart, drawChart, drawKey, percent, type Series } from './chart.js';
export { html } from './html.js';
export { drawWaterfall } from './waterfall.js';

export const stylesheetOf = (diagram: 'chart' | 'waterfall'): URL => new URL(`${diagram}.css`, import.meta.url);
