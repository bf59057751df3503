import { Injectable, type OnApplicationBootstrap, type OnApplicationShutdown } from '@nestjs/common';
import { rabbitAddress, Settings } from '#libs/config';
import { addressOf, Clock, within } from '#libs/core';
import { HealthChecks, Logs } from '#libs/nest';
import { SpanStore } from '../span-store.js';
import { type CollectorSettings, collectorSettings } from './collector-settings.js';
import { Intake, type StopCollecting } from './intake.js';

const STOP_TIMEOUT_MS = 2000;

/** Collects spans from the brokers that the settings name. A driver is loaded only then, and no start waits for a broker. */
@Injectable()
export class Collectors implements OnApplicationBootstrap, OnApplicationShutdown {
  private readonly running: StopCollecting[] = [];

  constructor(
    private readonly settings: Settings,
    private readonly store: SpanStore,
    private readonly health: HealthChecks,
    private readonly logs: Logs,
    private readonly clock: Clock,
  ) {}

  async onApplicationBootstrap(): Promise<void> {
    const { kafka, rabbitmq } = this.settings.bind(collectorSettings);
    if (kafka.enabled && kafka.bootstrapServers.length > 0) await this.startKafka(kafka);
    if (rabbitmq.enabled && rabbitmq.addresses.length > 0) await this.startRabbit(rabbitmq);
  }

  async onApplicationShutdown(): Promise<void> {
    const stopping = Promise.allSettled(this.running.map((stop) => stop()));
    await within<unknown>(this.clock, STOP_TIMEOUT_MS, stopping, () => undefined);
  }

  private async startKafka(kafka: CollectorSettings['kafka']): Promise<void> {
    const { collectFromKafka } = await import('./kafka-collector.js');
    const brokers = kafka.bootstrapServers.map(({ host, port = 9092 }) => addressOf({ host, port }));
    const intake = this.intake('kafka', `Kafka ${brokers.join()}, topic ${kafka.topic}`);
    this.running.push(collectFromKafka(brokers, kafka, intake, this.clock));
  }

  private async startRabbit({ addresses, queue, useSsl, ...login }: CollectorSettings['rabbitmq']): Promise<void> {
    const { collectFromRabbit } = await import('./rabbit-collector.js');
    const brokers = addresses.map((broker) => rabbitAddress({ ...login, ...broker, ssl: { enabled: useSsl } }));
    const urls = brokers.map(({ url }) => url);
    const intake = this.intake('rabbitmq', `${brokers.map(({ where }) => where).join(', ')}, queue ${queue}`);
    this.running.push(collectFromRabbit(urls, queue, intake));
  }

  private intake(name: string, where: string): Intake {
    const intake = new Intake(where, this.store, this.logs.background(name));
    this.health.add(name, () => intake.health());
    return intake;
  }
}
