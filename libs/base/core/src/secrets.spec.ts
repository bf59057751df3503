import { expect, it } from 'vitest';
import { isSecretKey, maskSetting, maskUrl, parseBasicAuth } from './secrets.js';

it.each([
  'spring.datasource.password',
  'encrypt.key',
  'zuul.access-token.keys[0].value',
  'X-Api-Key',
  'DB_PWD',
  'Cookie',
  'X-Hub-Signature-256',
  'X-Tarmac-Fault-Proof',
])('takes %s for a secret', (key) => expect(isSecretKey(key)).toBe(true));

it.each(['server.port', 'zuul.ratelimit.key-prefix'])('takes %s for no secret', (key) =>
  expect(isSecretKey(key)).toBe(false),
);

it.each([
  ['mongodb://app:p@ss@db:27017/x', 'mongodb://app:******@db:27017/x'],
  ['https://a-token@git.example/x.git', 'https://******@git.example/x.git'],
  ['https://me@mail.example:pw@git.example', 'https://me@mail.example:******@git.example'],
  ['redis://:pw@cache', 'redis://:******@cache'],
  ['http://a:1@one/eureka,http://a:2@two/eureka', 'http://a:******@one/eureka,http://a:******@two/eureka'],
  ['jdbc:postgresql://db/x?user=a&password=b', 'jdbc:postgresql://db/x?user=a&password=******'],
  ['http://host:80/a@b?page=1', 'http://host:80/a@b?page=1'],
])('masks %s', (text, expected) => expect(maskUrl(text)).toBe(expected));

it('reads Basic auth, with colons in the password', () => {
  expect(parseBasicAuth(`basic ${Buffer.from('zoë:a:b').toString('base64')}`)).toEqual({
    name: 'zoë',
    password: 'a:b',
  });
  expect(parseBasicAuth('Bearer abc')).toBeUndefined();
});

it.each([
  ['filters[0]', 'SetRequestHeader=Authorization, Bearer a,b', 'SetRequestHeader=Authorization, ******'],
  ['filters[0]', 'AddRequestHeadersIfNotPresent=X-A:1,X-Key:a', 'AddRequestHeadersIfNotPresent=X-A:1,X-Key: ******'],
  ['predicates[1]', 'Query=token, a', 'Query=token, ******'],
  ['filters[0].args.value', 'a', '******'],
  ['predicates[0].args.regexp', 'a', '******'],
  ['filters[0]', 'AddRequestHeader=X-Colour, red', 'AddRequestHeader=X-Colour, red'],
  ['filters[0]', 'RemoveRequestHeader=Cookie', 'RemoveRequestHeader=Cookie'],
  ['predicates[0]', 'Path=/token,/b', 'Path=/token,/b'],
])("shows a route's %s of %s as %s", (key, value, shown) =>
  expect(maskSetting(`spring.cloud.gateway.routes[0].${key}`, value)).toBe(shown),
);
