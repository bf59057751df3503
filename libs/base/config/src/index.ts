export { coerce, splitList } from './binding/coerce.js';
export { checkLogins, httpUrl, passwordText, secretText } from './binding/credentials.js';
export { dataSize } from './binding/data-size.js';
export { duration } from './binding/duration.js';
export { demand } from './binding/explain.js';
export { parsedText } from './binding/parsed-text.js';
export { defineSettings, type SettingsSection } from './binding/section.js';
export { type Datasource, readDatasource, reportIgnored, withFirstUsable } from './datasource/connection-url.js';
export { datasourceSettings } from './datasource/datasource-settings.js';
export { brokerList } from './datasource/broker-list.js';
export { rabbitAddress, type RabbitSettings, rabbitSettings } from './datasource/rabbit-settings.js';
export { relaxed } from './keys.js';
export { loadSettings } from './client/load-settings.js';
export { checkConfigFolder } from './files/check-folder.js';
export { checkedText, readSources } from './files/config-file.js';
export { readSettled, type Sighting } from './files/settle.js';
export { pastingMistake, yamlAdvice } from './files/yaml-advice.js';
export { placeOf, type Property, type PropertySource, SettingsError, textOf } from './property-source.js';
export { Settings } from './settings.js';
export type { SettingsView } from './snapshot.js';

// What the config server shares with its clients.
export { TextCipher } from './cipher.js';
export {
  type ConfigFolder,
  DiskFolder,
  fileTooLarge,
  type FolderFile,
  markOf,
  pathOfLocation,
} from './files/config-folder.js';
export { decodeText } from './files/decode-text.js';
export { findSources } from './files/find-sources.js';
export { parseKey } from './keys.js';
export { resolvePlaceholders } from './placeholders.js';

// What the settings reference is written from.
export { isScalar, shapeOf } from './binding/schema-shape.js';
export { definedSections } from './binding/section.js';
