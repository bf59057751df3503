// What awkward.spec.ts expects of the gateway is what nginx does. It needs nginx on the PATH.
import { afterAll, beforeEach, expect, it } from 'vitest';
import { eventually, freePort, startProcess, tempFolder } from '#libs/testing';
import { AWKWARD_CASES, headOf, replyWithBareLineFeeds, startStub } from '../../test/awkward-cases.js';

const [stub, port, folder] = [await startStub(), await freePort(), tempFolder()];
const temporary = ['client_body', 'proxy', 'fastcgi', 'uwsgi', 'scgi'].map((kind) => `${kind}_temp_path ${kind};`);
const settings = `daemon off; master_process off; pid nginx.pid; events {}
  http {
    access_log off; client_max_body_size 0; postpone_output 0; ${temporary.join(' ')}
    upstream stub { server 127.0.0.1:${stub.port} max_fails=0; keepalive 8; }
    map $request_uri $rest { ~^/svc(?<after>.*)$ $after; }
    map $http_upgrade $hop { default upgrade; '' ''; }
    server {
      listen 127.0.0.1:${port};
      location /svc/ {
        proxy_pass http://stub$rest; proxy_http_version 1.1; proxy_buffering off;
        proxy_set_header Upgrade $http_upgrade; proxy_set_header Connection $hop;
      }
    }
  }`;
const nginx = startProcess('nginx', ['-p', folder.path, '-e', 'stderr', '-c', folder.write('nginx.conf', settings)]);
afterAll(() => nginx.stop().then(stub.close).then(folder.remove));
await eventually(() => headOf(port, '/'));
beforeEach(async () => void (await stub.hangUp()));

it.each(AWKWARD_CASES.map((each) => [each.name, each] as const))('%s', async (name, { run, expected }) => {
  const outcome = await run(port, '/svc', stub);
  // When its write fails first, nginx loses an early answer. The gateway never does.
  if (/413.*hangs up/.test(name)) expect([413, 502]).toEqual(expect.arrayContaining(outcome));
  else expect(outcome).toEqual(expected);
});

it('relays a reply with bare line feeds, which the gateway refuses', async () => {
  expect(await replyWithBareLineFeeds(port, '/svc', stub)).toBe(200);
});
