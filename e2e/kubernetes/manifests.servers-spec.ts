// No cluster takes part. Kustomize builds the manifests, and the API's own types and decoder check them.
import { spawnSync } from 'node:child_process';
import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { describe, expect, it } from 'vitest';
import { parse } from 'yaml';
import { NEST_APPS } from '#libs/sandbox';
import { ROOT } from '#libs/testing';
import { containerOf, Manifests, selects } from './manifests.js';

const manifests = new Manifests();
const named = <T extends { metadata: { name: string } }>(list: T[]) =>
  list.map((each) => [each.metadata.name, each] as const);

function decode(input: string) {
  const { status, stdout, error } = spawnSync('strict-decode', { input, encoding: 'utf8' });
  if (error) throw error;
  return { status, lines: stdout.trim().split('\n') };
}

describe("the API's types", () => {
  it('accept every object', () => {
    const lines = manifests.all.map(({ kind, metadata }) => `${kind}/${metadata.name} is valid`);
    expect(decode(manifests.text)).toEqual({ status: 0, lines });
  });

  it.each([
    ['readinessProbe:', 'readynessProbe:', 'unknown field "spec.template.spec.containers[0].readynessProbe"'],
    ['serviceName:', 'servicename:', 'unknown field "spec.servicename"'],
    ['value: "8888"', 'value: 8888', 'cannot unmarshal number'],
    ['memory: 384Mi', 'memory: 384MB', 'quantities must match'],
    ['replicas: 3', 'replicas: 3\n  replicas: 1', '"replicas" already set'],
    ['policy/v1', 'policy/v1beta1', 'no kind "PodDisruptionBudget" is registered'],
  ])('refuse %j written as %j', (right, wrong, complaint) => {
    const { status, lines } = decode(manifests.text.replace(right, wrong));
    expect(lines.join('\n')).toContain(complaint);
    expect(status).toBe(1);
  });
});

describe('the manifests', () => {
  it('run every app, replicated but for the console, from the image of this version', () => {
    const replicas = Object.fromEntries(manifests.apps.map((app) => [containerOf(app).args[1], app.spec.replicas]));
    const apps = NEST_APPS.map(({ name }) => name).filter((app) => app !== 'trace-store');
    expect(replicas).toEqual({ ...Object.fromEntries(apps.map((app) => [app, 2])), registry: 3, console: 1 });
    const { version } = JSON.parse(readFileSync(join(ROOT, 'package.json'), 'utf8'));
    expect(new Set(manifests.apps.map((app) => containerOf(app).image))).toEqual(new Set([`tarmac:${version}`]));
  });

  it('run the servers from the images that Compose pins', () => {
    const { services } = parse(readFileSync(join(ROOT, 'docker-compose.yml'), 'utf8'));
    for (const name of ['postgres', 'mongo', 'redis', 'rabbitmq', 'zipkin']) {
      expect(containerOf(manifests.workload(name)).image).toBe(services[name]!.image);
    }
  });

  it('keep everything in one namespace', () => {
    const outside = manifests.all.filter(({ metadata }) => metadata.namespace !== 'tarmac');
    expect(outside).toMatchObject([{ kind: 'Namespace', metadata: { name: 'tarmac' } }]);
  });

  it.each(named(manifests.workloads))('give %s probes, limits, and references that lead somewhere', (_, workload) => {
    const { resources, ports, volumeMounts = [], ...container } = containerOf(workload);
    const amounts = { cpu: expect.any(String), memory: expect.any(String) };
    expect(resources).toEqual({ requests: amounts, limits: amounts });
    for (const { httpGet, tcpSocket, exec } of ['startup', 'liveness', 'readiness'].map(
      (p) => container[`${p}Probe`],
    )) {
      if (!exec) expect((httpGet ?? tcpSocket).port).toBe(ports[0].name);
    }
    const { selector, template, volumeClaimTemplates = [] } = workload.spec;
    expect(selects(selector.matchLabels, workload)).toBe(true);
    expect(template.spec).toMatchObject({ automountServiceAccountToken: false, enableServiceLinks: false });
    const volumes = [...(template.spec.volumes ?? []), ...volumeClaimTemplates.map(({ metadata }: any) => metadata)];
    expect(volumeMounts.map(({ name }: any) => name)).toEqual(volumes.map(({ name }) => name));
    expect(() => manifests.commandOf(workload)).not.toThrow();
  });

  it.each(named(manifests.apps))('run %s unprivileged, on the port that it declares', (_, app) => {
    const { ports, securityContext } = containerOf(app);
    expect(manifests.commandOf(app).environment['SERVER_PORT']).toBe(String(ports[0].containerPort));
    expect(app.spec.template.spec.securityContext).toMatchObject({ runAsNonRoot: true, runAsUser: 1000 });
    expect(securityContext).toMatchObject({ readOnlyRootFilesystem: true, allowPrivilegeEscalation: false });
    const budgets = manifests
      .ofKind('PodDisruptionBudget')
      .filter(({ spec }) => selects(spec.selector.matchLabels, app));
    expect(budgets).toHaveLength(app.spec.replicas > 1 ? 1 : 0);
  });

  it('give the config server a temporary folder of bounded size, for its git backend to clone into', () => {
    const server = manifests.workload('config-server');
    const mount = containerOf(server).volumeMounts.find(({ mountPath }: any) => mountPath === '/tmp');
    expect(mount).toEqual({ name: expect.any(String), mountPath: '/tmp' });
    expect(server.spec.template.spec.volumes).toContainEqual({
      name: mount.name,
      emptyDir: { sizeLimit: expect.any(String) },
    });
  });

  it.each(named(manifests.ofKind('Service')))(
    'lead the Service %s to its pods, inside the cluster only',
    (name, { spec }) => {
      const workload = manifests.workload(name);
      expect(manifests.workloads.filter((each) => selects(spec.selector, each))).toEqual([workload]);
      const [{ name: targetPort, containerPort: port }] = containerOf(workload).ports;
      expect(spec.ports).toMatchObject([{ port, targetPort }]);
      expect(spec.type).toBeUndefined();
    },
  );

  it('name every registry peer to every app', () => {
    const { replicas, serviceName } = manifests.workload('registry').spec;
    const peers = Array.from({ length: replicas }, (_, n) => `http://registry-${n}.${serviceName}:8761/eureka/`);
    expect(manifests.find(serviceName, 'Service').spec.clusterIP).toBe('None');
    for (const app of manifests.apps) {
      expect(manifests.commandOf(app).environment['EUREKA_CLIENT_SERVICEURL_DEFAULTZONE']).toBe(peers.join());
    }
  });

  it('take every password from a Secret that is new each time', () => {
    const variables = manifests.workloads.flatMap((workload) => containerOf(workload).env);
    const secrets = variables.filter(({ name }) => /PASS|TOKEN|KEY/.test(name));
    const values = manifests.find('tarmac', 'Secret').stringData!;
    expect(new Set(secrets.map(({ valueFrom }) => valueFrom?.secretKeyRef?.key))).toEqual(new Set(Object.keys(values)));
    const { text } = new Manifests();
    expect(Object.values(values).filter((value) => text.includes(value))).toEqual([]);
  });

  it('give the connection service the login that MongoDB is set up with', () => {
    const environmentOf = (name: string) => manifests.commandOf(manifests.workload(name)).environment;
    const { MONGO_INITDB_ROOT_USERNAME: username, MONGO_INITDB_ROOT_PASSWORD: password } = environmentOf('mongo');
    const uri = new URL(environmentOf('connection-service')['SPRING_DATA_MONGODB_URI']!);
    expect(uri).toMatchObject({ username, password, search: '?authSource=admin' });
  });
});
