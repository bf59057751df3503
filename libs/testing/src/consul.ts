import { startProcess, type TestProcess, untilStarted } from './processes.js';
import { freePort } from './servers.js';

/** A real Consul on loopback that saves nothing, and refuses all who lack `token`. `consul` must be on the PATH. */
export async function startConsul(token: string, httpPort?: number): Promise<TestProcess & { readonly port: number }> {
  const port = httpPort ?? (await freePort());
  const settings = [
    'node_name = "test" log_level = "info" disable_update_check = true connect { enabled = false }',
    // Gossip needs a UDP port too, and on 127.0.0.1 that is how a free port is reserved.
    'bind_addr = "127.0.0.2" client_addr = "127.0.0.1"',
    `ports { http = ${port} server = ${await freePort()} serf_lan = ${await freePort()} serf_wan = -1 dns = -1 grpc = -1 }`,
    `acl { enabled = true default_policy = "deny" tokens { master = "${token}" agent = "${token}" } }`,
  ];
  const started = startProcess('consul', ['agent', '-dev', ...settings.flatMap((text) => ['-hcl', text])]);
  await untilStarted('Consul', started, /Synced node info/, 60_000);
  return { ...started, port };
}
