// Prints the Secret that the manifests refer to, with new random values, for `kubectl create -f -`.
import { randomBytes } from 'node:crypto';

const KEYS = [
  'control-token',
  'encrypt-key',
  'postgres-password',
  'mongo-password',
  'redis-password',
  'rabbitmq-password',
];

const secret = {
  apiVersion: 'v1',
  kind: 'Secret',
  metadata: { name: 'tarmac', namespace: 'tarmac' },
  // Hex digits need no escaping in a URL.
  stringData: Object.fromEntries(KEYS.map((key) => [key, randomBytes(24).toString('hex')])),
};
console.log(JSON.stringify(secret, null, 2));
