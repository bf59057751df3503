import { expect, it } from 'vitest';
import { Settings } from '#libs/config';
import { tempFolder } from '#libs/testing';
import { parseInstanceFile, readInstanceFile } from './instance-file.js';
import { findTargets } from './targets.js';
import { turbineSettings } from './turbine-settings.js';

const instance = (serviceId: string, port: number, metadata = {}, secure = false) => ({
  id: `${port}`,
  serviceId,
  host: 'h',
  port,
  secure,
  status: 'UP',
  metadata,
});
const registry = [
  instance('shop', 1, { cluster: 'eu' }),
  instance('shop', 2, { 'management.port': '9', 'management.context-path': '/admin' }, true),
  instance('pay', 3),
];
const discovery = {
  services: () => ['shop', 'pay'],
  instances: (id: string) => registry.filter(({ serviceId }) => serviceId === id),
};
const [one, two, three] = [
  'http://h:1/actuator/hystrix.stream',
  'https://h:9/admin/hystrix.stream',
  'http://h:3/actuator/hystrix.stream',
];

it.each([
  [{ appConfig: 'shop' }, { default: [] }],
  [{ appConfig: 'SHOP, pay', 'aggregator.clusterConfig': 'SHOP' }, { SHOP: [one, two] }],
  [{ appConfig: '*', clusterNameExpression: 'new String("default")' }, { default: [one, two, three] }],
  [
    { appConfig: '*', clusterNameExpression: "metadata['cluster']", 'aggregator.clusterConfig': 'eu,default' },
    { eu: [one], default: [] },
  ],
  [{ appConfig: 'shop', clusterNameExpression: "metadata.cluster ?: 'default'" }, { default: [two] }],
  [
    { appConfig: 'pay', 'aggregator.clusterConfig': 'PAY', instanceUrlSuffix: 'a', 'instanceUrlSuffix.PAY': '/b?c=d' },
    { PAY: ['http://h:3/b?c=d'] },
  ],
  [
    { appConfig: '*', clusterNameExpression: "'default'", combineHostPort: false, instanceInsertPort: false },
    { default: ['http://h/actuator/hystrix.stream'] },
  ],
  [
    { 'ConfigPropertyBasedDiscovery.default.instances': 'a, a, https://b/s', instanceUrlSuffix: ':81/x' },
    { default: ['http://a:81/x', 'https://b/s'] },
  ],
])('finds the streams for %j', (turbine, expected) => {
  const { byCluster } = findTargets(turbineSettings(Settings.of({ turbine })), discovery, []);
  expect(Object.fromEntries([...byCluster].map(([name, targets]) => [name, targets.map(({ url }) => url)]))).toEqual(
    expected,
  );
});

it('refuses an expression that it cannot read, and names the forms that it can', () => {
  expect(() => turbineSettings(Settings.of({ 'turbine.clusterNameExpression': 'aSGName' }))).toThrow(
    /aSGName.*must be appName/,
  );
});

it('reads an instance file as Windows saves it, and keeps those that are up', async ({ onTestFinished }) => {
  const folder = tempFolder();
  onTestFinished(folder.remove);
  const file = folder.write('hosts.txt', '\uFEFFa:1, default, UP\r\n\r\n# resting\r\nb:2,default,down\r\n');
  expect((await readInstanceFile(file)).map(({ address, cluster }) => `${address.host} ${cluster}`)).toEqual([
    'a:1 default',
  ]);
  expect(() => parseInstanceFile('hosts.txt', 'a,default,up\nb,default')).toThrow('hosts.txt, line 2: "b,default"');
});
