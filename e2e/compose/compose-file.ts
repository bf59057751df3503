import { execFileSync } from 'node:child_process';
import { parse } from 'yaml';
import { ROOT } from '#libs/testing';

interface Service {
  readonly build?: object;
  readonly image?: string;
  readonly command?: string[];
  readonly environment?: Record<string, string>;
  readonly ports?: string[];
  readonly volumes?: string[];
  readonly profiles?: string[];
  readonly mem_limit?: string;
  readonly healthcheck?: { readonly test: string[] };
  readonly depends_on?: Record<string, unknown>;
}

/** docker-compose.yml as Compose itself reads it: checked, with anchors and variables resolved. */
export function readServices(variables: Record<string, string> = {}): Record<string, Service> {
  const args = ['--profile', 'redis', '--profile', 'rabbitmq', '--profile', 'k6', 'config'];
  const env = { PATH: process.env['PATH'], ...variables };
  return parse(execFileSync('docker-compose', args, { cwd: ROOT, env, encoding: 'utf8' })).services;
}
