import { execFileSync } from 'node:child_process';
import { join } from 'node:path';
import { parseAllDocuments } from 'yaml';
import { ROOT } from '#libs/testing';

export interface Manifest {
  readonly kind: string;
  readonly metadata: { readonly name: string; readonly namespace?: string };
  readonly spec?: any;
  readonly data?: Record<string, string>;
  readonly stringData?: Record<string, string>;
}

const FOLDER = join(ROOT, 'deploy/kubernetes');

export const containerOf = (workload: Manifest) => workload.spec.template.spec.containers[0];

export const selects = (selector: Record<string, string>, workload: Manifest): boolean =>
  Object.entries(selector).every(([label, value]) => workload.spec.template.metadata.labels[label] === value);

/** What a user sends to the cluster: the output of `kustomize build`, and a new Secret. */
export class Manifests {
  readonly text = [
    execFileSync('kustomize', ['build', FOLDER], { encoding: 'utf8' }),
    execFileSync(process.execPath, [join(FOLDER, 'new-secret.mjs')], { encoding: 'utf8' }),
  ].join('---\n');
  readonly all: Manifest[] = parseAllDocuments(this.text).map((document) => document.toJS());
  readonly workloads = this.ofKind('Deployment', 'StatefulSet');
  /** The workloads that run Tarmac's image. */
  readonly apps = this.workloads.filter((workload) => /^tarmac:/.test(containerOf(workload).image));

  ofKind(...kinds: string[]): Manifest[] {
    return this.all.filter(({ kind }) => kinds.includes(kind));
  }

  find(name: string, ...kinds: string[]): Manifest {
    const found = this.ofKind(...kinds).find(({ metadata }) => metadata.name === name);
    if (!found) throw new Error(`There is no ${kinds.join(' or ')} named ${name}.`);
    return found;
  }

  workload(name: string): Manifest {
    return this.find(name, 'Deployment', 'StatefulSet');
  }

  secret({ name, key }: { name: string; key: string }): string {
    const value = this.find(name, 'Secret').stringData![key];
    if (value === undefined) throw new Error(`The Secret ${name} has no key ${key}.`);
    return value;
  }

  /** The workload's arguments and variables as the kubelet works them out, on a pod whose address is 127.0.0.1. */
  commandOf(workload: Manifest): { args: string[]; environment: Record<string, string> } {
    const { args = [], envFrom = [], env = [] } = containerOf(workload);
    const environment: Record<string, string> = {};
    const expand = (text: string) =>
      text.replace(/\$\((\w+)\)/g, (reference, name) => {
        if (name in environment) return environment[name]!;
        throw new Error(`${workload.metadata.name} uses ${reference} before it is set.`);
      });
    for (const { configMapRef } of envFrom) Object.assign(environment, this.find(configMapRef.name, 'ConfigMap').data);
    for (const { name, value, valueFrom } of env) {
      if (valueFrom?.secretKeyRef) environment[name] = this.secret(valueFrom.secretKeyRef);
      else environment[name] = valueFrom?.fieldRef?.fieldPath === 'status.podIP' ? '127.0.0.1' : expand(value);
    }
    return { args: args.map(expand), environment };
  }
}
