export { defineSettings, duration, loadSettings, Settings, SettingsError, type SettingsSection } from '#libs/config';
export type { Live, Logger } from '#libs/core';
