import { eurekaInstance } from '#libs/testing';

export interface Step {
  readonly name: string;
  readonly method: string;
  readonly path: string;
  readonly body?: unknown;
  readonly headers?: Record<string, string>;
}

const XML = { accept: 'application/xml' };
const PEER = { 'x-netflix-discovery-replication': 'true' };

const step = (name: string, request: string, body?: unknown, headers?: Step['headers']): Step => {
  const [method = '', path = ''] = request.split(' ');
  return { name, method, path, body, headers };
};
const read = (name: string, path: string, headers?: Step['headers']) => step(name, `GET ${path}`, undefined, headers);
const readBoth = (name: string, path: string) => [read(`${name}, JSON`, path), read(`${name}, XML`, path, XML)];
const register = (name: string, app: string, id: string, fields?: object, headers?: Step['headers']) =>
  step(name, `POST apps/${app}`, { instance: eurekaInstance(app, id, fields) }, headers);
/** A change, and then a look at what it did. */
const thenRead = (change: Step, path: string) => [change, read(`${change.name}: the record`, path)];

const ONE = 'apps/FARES/h1:fares:7100';
const TWO = 'apps/FARES/h2:fares:7100';

const minimal = {
  hostName: 'bare',
  app: 'bare',
  ipAddr: '127.0.0.2',
  dataCenterInfo: { '@class': 'com.netflix.appinfo.MyDataCenterInfo', name: 'MyOwn' },
};

const xmlInstance = `<?xml version="1.0" encoding="UTF-8"?>
<instance>
  <instanceId>x1</instanceId><hostName>x</hostName><app>seats</app><ipAddr>127.0.0.3</ipAddr><status>STARTING</status>
  <port enabled="true">7200</port><securePort enabled="true">7243</securePort>
  <dataCenterInfo class="com.netflix.appinfo.InstanceInfo$DefaultDataCenterInfo"><name>MyOwn</name></dataCenterInfo>
  <leaseInfo><durationInSecs>600</durationInSecs></leaseInfo>
  <metadata><zone>b</zone><team__name>R&amp;D &#228;</team__name><version>007</version></metadata>
  <vipAddress>seats</vipAddress>
</instance>`;

const item = (action: string, fields: object = {}) => ({ appName: 'CREW', id: 'c1', action, ...fields });
const batch = (name: string, ...replicationList: object[]) =>
  step(name, 'POST peerreplication/batch/', { replicationList }, PEER);

/** One story, told to both servers in this order. */
export const script: readonly Step[] = [
  ...readBoth('empty registry', 'apps'),
  ...readBoth('empty delta', 'apps/delta'),
  read('unknown application', 'apps/FARES'),
  read('unknown instance', ONE),
  read('unknown id', 'instances/nobody'),
  step('heartbeat of an unknown instance', `PUT ${ONE}`),
  step('cancel of an unknown instance', `DELETE ${ONE}`),
  step('override of an unknown instance', `PUT ${ONE}/status?value=DOWN`),
  step('lifting the override of an unknown instance', `DELETE ${ONE}/status`),
  step('metadata of an unknown instance', `PUT ${ONE}/metadata?a=b`),

  register('register', 'fares', 'h1:fares:7100'),
  register('register a second', 'FARES', 'h2:fares:7100', { status: 'DOWN', metadata: {}, vipAddress: 'fares,all' }),
  step('register with the least fields', 'POST v2/apps/bare', { instance: minimal }),
  step('register in XML', 'POST apps/SEATS', xmlInstance, { 'content-type': 'application/xml' }),
  register('register with every field, quoted the other way', 'FULL', 'f1', {
    port: { $: '7300', '@enabled': true },
    countryId: '2',
    sid: 'seven',
    appGroupName: 'group',
    asgName: 'asg',
    secureHealthCheckUrl: 'https://127.0.0.1/health',
    isCoordinatingDiscoveryServer: true,
    lastDirtyTimestamp: 1000,
    leaseInfo: { renewalIntervalInSecs: '5', durationInSecs: '500' },
    metadata: {
      'management.port': '7301',
      count: 3,
      on: true,
      under_score: '<ü> & "x"',
      a$b: '',
      'a b/c': '1',
      '9x': '2',
    },
    somethingNew: { ignored: true },
  }),
  register('register from Amazon', 'CLOUD', '', {
    instanceId: undefined,
    dataCenterInfo: { '@class': 'com.netflix.appinfo.AmazonInfo', name: 'Amazon', metadata: { 'instance-id': 'i-1' } },
  }),
  register('register with the id in the metadata', 'OLD', '', {
    instanceId: undefined,
    metadata: { instanceId: 'o1' },
  }),
  register('register with an unheard-of status', 'ODD', 'odd1', { status: 'SLEEPY' }),
  step('heartbeat while UNKNOWN', 'PUT apps/ODD/odd1'),
  ...['hostName', 'ipAddr', 'app', 'dataCenterInfo'].map((field) =>
    register(`register without ${field}`, 'BAD', 'b1', { [field]: undefined }),
  ),
  step('register under another name', 'POST apps/OTHER', { instance: eurekaInstance('BAD', 'b1') }),
  step('register broken JSON', 'POST apps/BAD', '{"instance":'),
  step('register plain text', 'POST apps/BAD', 'hello', { 'content-type': 'text/plain' }),

  ...readBoth('everything', 'apps/'),
  ...readBoth('everything under v2', 'v2/apps'),
  ...readBoth('the delta', 'apps/delta'),
  ...readBoth('one application', 'apps/fares'),
  ...readBoth('one instance', ONE),
  ...readBoth('an instance by id', 'instances/x1'),
  ...readBoth('a VIP', 'vips/all'),
  read('an Amazon instance by id', 'instances/i-1'),
  read('an id with escaped colons', 'apps/FARES/h1%3Afares%3A7100'),
  read('an id in the wrong case', 'apps/FARES/H1:FARES:7100'),
  read('a shared VIP', 'vips/fares'),
  read('a VIP in the wrong case', 'vips/FARES'),
  read('a secure VIP', 'svips/fares'),
  read('with regions', 'apps?regions=eu-west-1'),
  read('accepting anything', 'apps/FARES', { accept: '*/*' }),
  read('without gzip', 'apps', { 'accept-encoding': 'identity' }),
  read('compact', 'apps', { 'x-eureka-accept': 'compact' }),
  read('compact XML', 'apps/FARES', { ...XML, 'x-eureka-accept': 'compact' }),
  step('a method that the path lacks', 'DELETE apps'),
  ...readBoth('server status', 'status'),
  step('scaling group status', 'PUT asg/asg/status?value=DISABLED'),

  step('heartbeat', `PUT ${ONE}`),
  ...thenRead(step('heartbeat with a status', `PUT ${ONE}?status=DOWN&lastDirtyTimestamp=1000`), ONE),
  step('heartbeat that is newer', `PUT ${ONE}?lastDirtyTimestamp=2000`),
  step('heartbeat that is older', `PUT ${ONE}?lastDirtyTimestamp=500`),
  step("a peer's heartbeat that is older", `PUT ${ONE}?lastDirtyTimestamp=500`, undefined, PEER),
  ...thenRead(register('an older record', 'FARES', 'h1:fares:7100', { lastDirtyTimestamp: '5', metadata: {} }), ONE),
  ...thenRead(register('coming UP', 'FARES', 'h2:fares:7100', { lastDirtyTimestamp: '2000' }), TWO),
  ...thenRead(
    register('self-reported OUT_OF_SERVICE', 'FARES', 'h2:fares:7100', {
      lastDirtyTimestamp: '3000',
      status: 'OUT_OF_SERVICE',
    }),
    TWO,
  ),

  ...thenRead(step('override', `PUT ${ONE}/status?value=OUT_OF_SERVICE`), ONE),
  read('the delta after an override', 'apps/delta'),
  ...thenRead(step('heartbeat under an override', `PUT ${ONE}?status=UP`), ONE),
  ...thenRead(register('UP under an override', 'FARES', 'h1:fares:7100', { lastDirtyTimestamp: '2000' }), ONE),
  ...thenRead(
    register('DOWN under an override', 'FARES', 'h1:fares:7100', { lastDirtyTimestamp: '3000', status: 'DOWN' }),
    ONE,
  ),
  step('override with a bad value', `PUT ${ONE}/status?value=asleep`),
  step('override with no value', `PUT ${ONE}/status`),
  step('lifting with a bad value', `DELETE ${ONE}/status?value=asleep`),
  ...thenRead(step('lifting the override', `DELETE ${ONE}/status`), ONE),
  step('heartbeat after lifting', `PUT ${ONE}`),
  ...thenRead(register('back after lifting', 'FARES', 'h1:fares:7100', { lastDirtyTimestamp: '4000' }), ONE),
  ...thenRead(step('override to the same status', `PUT ${ONE}/status?value=UP`), ONE),
  step('override to DOWN', `PUT ${ONE}/status?value=DOWN`),
  ...thenRead(step('lifting to UP', `DELETE ${ONE}/status?value=UP`), ONE),
  ...thenRead(step('lifting when there is none', `DELETE ${ONE}/status?value=DOWN`), ONE),
  ...thenRead(register('an override in the body', 'BODY', 'b1', { overriddenstatus: 'OUT_OF_SERVICE' }), 'apps/BODY'),
  ...thenRead(step('metadata', `PUT ${ONE}/metadata?zone=c&note=a+b%26c`), ONE),

  batch(
    'a batch',
    item('Heartbeat'),
    item('Register', { instanceInfo: eurekaInstance('CREW', 'c1') }),
    item('Heartbeat', { lastDirtyTimestamp: 1000, status: 'UP' }),
    item('Heartbeat', { lastDirtyTimestamp: 2000, status: 'UP' }),
    item('Heartbeat', { lastDirtyTimestamp: 500, status: 'UP' }),
  ),
  batch('a batch with an override', item('StatusUpdate', { status: 'OUT_OF_SERVICE' })),
  read('after the batch', 'apps/CREW'),
  batch(
    'a batch that ends a lease',
    item('DeleteStatusOverride', { status: 'UP', lastDirtyTimestamp: 1000 }),
    item('Cancel'),
    item('Cancel'),
  ),
  batch('an empty batch'),

  step('cancel', `DELETE ${TWO}`),
  step('cancel the last of an application', 'DELETE v2/apps/bare/bare'),
  read('an application that has left', 'apps/BARE'),
  read('the delta after cancels', 'apps/delta'),
  read('everything at the end', 'apps'),
];
