import { join } from 'node:path';
import { MongoClient } from 'mongodb';
import pg from 'pg';
import { expect, vi } from 'vitest';
import { eventually, freePort, startProcess, startRabbitMq, type TestProcess } from '#libs/testing';
import { getJson } from '../support/flight-page.js';
import { writeConfigMapVolume } from './config-map-volume.js';
import { containerOf, type Manifest, type Manifests, selects } from './manifests.js';
import { Rehearsal } from './rehearsal.js';
import { startServiceProxy } from './service-proxy.js';

export interface Pod extends TestProcess {
  readonly workload: Manifest;
  readonly port: number;
  readonly url: string;
}

const START_LIMIT_MS = 240_000;

/** Does with plain processes what a cluster would do with the manifests. */
export class LocalCluster {
  private readonly rehearsal = new Rehearsal();
  /** The pods that have passed their probes, and have not been killed. */
  private readonly ready = new Set<Pod>();

  constructor(private readonly manifests: Manifests) {}

  /** Starts all pods at once, as a cluster knows no order. `moreSettings` are further files of the ConfigMap. */
  async open(moreSettings: Record<string, string>): Promise<void> {
    await this.startRabbitMq();
    await this.startRedis();
    const mongo = this.manifests.commandOf(this.manifests.workload('mongo'));
    // MongoDB's image adds this flag, and the user, when its variables name one.
    await this.rehearsal.open([...mongo.args, '--auth']);
    await this.addMongoUser(mongo.environment);
    await this.setPostgresPassword();
    this.applySettings(moreSettings);
    for (const app of this.manifests.apps) await this.routeTo(app);
    const replicas = this.manifests.apps.flatMap(({ metadata, spec }) =>
      Array.from({ length: spec.replicas }, (_, ordinal) => this.startPod(metadata.name, ordinal)),
    );
    await Promise.all(replicas);
  }

  async close(): Promise<void> {
    await Promise.all(this.pods().map((pod) => this.kill(pod)));
    await this.rehearsal.close();
  }

  pods(name?: string): Pod[] {
    return [...this.ready].filter(({ workload }) => name === undefined || workload.metadata.name === name);
  }

  /** Where `host:port` of the cluster's network is on this machine. */
  urlOf(address: string): string {
    return `http://127.0.0.1:${this.rehearsal.portOf(address)}`;
  }

  /** A pod of a StatefulSet comes back under its old address. Any other gets a new one. */
  async startPod(name: string, ordinal = 0): Promise<Pod> {
    const workload = this.manifests.workload(name);
    const { args, environment } = this.manifests.commandOf(workload);
    const isNamed = workload.kind === 'StatefulSet';
    const port = isNamed ? this.rehearsal.portOf(podAddress(workload, ordinal)) : await freePort();
    const pod = {
      ...this.rehearsal.start({ args, environment, port }),
      workload,
      port,
      url: `http://127.0.0.1:${port}`,
    };

    for (const probe of ['startupProbe', 'livenessProbe', 'readinessProbe']) {
      const url = pod.url + containerOf(workload)[probe].httpGet.path;
      await eventually(async () => {
        const health = await getJson(url).catch(String);
        expect(health, `The ${probe} of ${name}, which printed:\n${pod.output()}`).toMatchObject({ status: 'UP' });
      }, START_LIMIT_MS);
    }
    this.ready.add(pod);
    return pod;
  }

  /** As when its node is lost. */
  async kill(pod: Pod): Promise<void> {
    this.ready.delete(pod);
    await pod.stop('SIGKILL');
  }

  /** Puts the ConfigMap, with these files added or replaced, where the config servers mount it. */
  applySettings(files: Record<string, string>): void {
    const workload = this.manifests.workload('config-server');
    const { data } = this.manifests.find(workload.spec.template.spec.volumes[0].configMap.name, 'ConfigMap');
    const folder = join(this.rehearsal.root, containerOf(workload).volumeMounts[0].mountPath);
    writeConfigMapVolume(folder, { ...data, ...files });
  }

  private async routeTo(app: Manifest): Promise<void> {
    for (const { metadata, spec } of this.manifests
      .ofKind('Service')
      .filter(({ spec }) => selects(spec.selector, app))) {
      if (spec.clusterIP === 'None') {
        for (let n = 0; n < app.spec.replicas; n++) this.rehearsal.route(podAddress(app, n), await freePort());
      } else {
        const proxy = await startServiceProxy(() => this.pods(app.metadata.name).map(({ port }) => port));
        this.rehearsal.route(`${metadata.name}:${spec.ports[0].port}`, this.rehearsal.keep(proxy).port);
      }
    }
  }

  private async startRedis(): Promise<void> {
    const [program = '', ...args] = this.manifests.commandOf(this.manifests.workload('redis')).args;
    const port = await freePort();
    const redis = this.rehearsal.keep(startProcess(program, [...args, '--bind', '127.0.0.1', '--port', String(port)]));
    await eventually(() => expect(redis.output()).toContain('Ready to accept'));
    this.routeServer('redis', port);
  }

  private async startRabbitMq(): Promise<void> {
    const { environment } = this.manifests.commandOf(this.manifests.workload('rabbitmq'));
    for (const [name, value] of Object.entries(environment)) vi.stubEnv(name, value);
    this.routeServer('rabbitmq', this.rehearsal.keep(await startRabbitMq()).port);
  }

  private routeServer(name: string, port: number): void {
    this.rehearsal.route(`${name}:${this.manifests.find(name, 'Service').spec.ports[0].port}`, port);
  }

  private async addMongoUser(environment: Record<string, string>): Promise<void> {
    const { MONGO_INITDB_ROOT_USERNAME: createUser, MONGO_INITDB_ROOT_PASSWORD: pwd } = environment;
    const client = new MongoClient(`mongodb://127.0.0.1:${this.rehearsal.portOf('mongo:27017')}`);
    await client.db('admin').command({ createUser, pwd, roles: ['root'] });
    await client.close();
  }

  private async setPostgresPassword(): Promise<void> {
    const { environment } = this.manifests.commandOf(this.manifests.workload('postgres'));
    const client = new pg.Client(this.rehearsal.postgres.url);
    await client.connect();
    const user = client.escapeIdentifier(environment['POSTGRES_USER']!);
    await client.query(`ALTER ROLE ${user} PASSWORD ${client.escapeLiteral(environment['POSTGRES_PASSWORD']!)}`);
    await client.end();
  }
}

function podAddress(workload: Manifest, ordinal: number): string {
  const { metadata, spec } = workload;
  return `${metadata.name}-${ordinal}.${spec.serviceName}:${containerOf(workload).ports[0].containerPort}`;
}
