export { rabbitSettings } from './bus-settings.js';
export { Bus } from './bus.js';
export { HUB_PATH, HUB_PROTOCOL } from './tcp/protocol.js';
