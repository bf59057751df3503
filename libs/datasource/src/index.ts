export { connectionUrl, type Datasource } from './connection-url.js';
export { datasourceSettings } from './datasource-settings.js';
