import type { SettingsView } from '#libs/config';
import { serviceUrls } from '#libs/discovery';
import { serverSettings } from '../settings.js';

const plain = (url: string): string => url.replace(/\/\/[^/]*@/, '//').replace(/\/$/, '');

/** Peers are the service URLs that the settings spell out. The default one makes no peer of whatever runs there. */
export function peerUrls(view: SettingsView): string[] {
  const { myUrl = '' } = view.bind(serverSettings);
  return serviceUrls(view, []).filter((url) => plain(url) !== plain(myUrl));
}
