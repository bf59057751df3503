/** The record that a Spring client would register for instance `id` of `app`. */
export function eurekaInstance(app: string, id: string, fields: object = {}): Record<string, unknown> {
  return {
    instanceId: id,
    hostName: '127.0.0.1',
    app: app.toUpperCase(),
    ipAddr: '127.0.0.1',
    status: 'UP',
    port: { $: 7100, '@enabled': 'true' },
    securePort: { $: 443, '@enabled': 'false' },
    dataCenterInfo: { '@class': 'com.netflix.appinfo.InstanceInfo$DefaultDataCenterInfo', name: 'MyOwn' },
    leaseInfo: { renewalIntervalInSecs: 30, durationInSecs: 900 },
    metadata: { zone: 'a' },
    homePageUrl: 'http://127.0.0.1:7100/',
    statusPageUrl: 'http://127.0.0.1:7100/actuator/info',
    healthCheckUrl: 'http://127.0.0.1:7100/actuator/health',
    vipAddress: app.toLowerCase(),
    secureVipAddress: app.toLowerCase(),
    lastDirtyTimestamp: '1000',
    ...fields,
  };
}

/** Plain calls to a Eureka server, Tarmac's or Spring's. */
export class EurekaApi {
  /** `url` is the server's root, without `/eureka`. */
  constructor(readonly url: string) {}

  /** A body that is not text or bytes is sent as JSON. */
  call(method: string, path: string, body?: unknown, headers: Record<string, string> = {}): Promise<Response> {
    const isRaw = body === undefined || typeof body === 'string' || body instanceof Buffer;
    return fetch(`${this.url}/eureka/${path}`, {
      method,
      headers: { accept: 'application/json', 'content-type': 'application/json', ...headers },
      body: isRaw ? body : JSON.stringify(body),
    });
  }

  async status(...call: Parameters<EurekaApi['call']>): Promise<number> {
    const response = await this.call(...call);
    await response.arrayBuffer();
    return response.status;
  }

  async register(app: string, id: string, fields: object = {}): Promise<void> {
    const path = `apps/${encodeURIComponent(app)}`;
    const response = await this.call('POST', path, { instance: eurekaInstance(app, id, fields) });
    if (response.status !== 204) throw new Error(`Registering gave ${response.status}: ${await response.text()}`);
  }

  /** The status of each instance of `app`, by id. */
  async statuses(app: string): Promise<Record<string, string>> {
    const response = await this.call('GET', `apps/${app}`);
    const text = await response.text();
    if (response.status === 404) return {};
    const { application } = JSON.parse(text) as { application: { instance: { instanceId: string; status: string }[] } };
    return Object.fromEntries(application.instance.map(({ instanceId, status }) => [instanceId, status]));
  }
}
