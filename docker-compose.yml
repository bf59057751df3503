# The whole demo: `docker compose up`, then open http://localhost:8769/. See docs/compose.md.

x-environment: &environment
  SPRING_PROFILES_ACTIVE: docker
  SPRING_CLOUD_CONFIG_URI: http://config-server:8888
  SPRING_ZIPKIN_BASE_URL: http://zipkin:9411
  EUREKA_CLIENT_SERVICEURL_DEFAULTZONE: http://registry:8761/eureka/
  EUREKA_INSTANCE_PREFER_IP_ADDRESS: 'true'
  # Ports are published on loopback only, so a change to the platform needs no token.
  TARMAC_CONTROL_TRUSTED_NETWORK: 'true'
  TARMAC_CONTROL_HOSTS: config-server,registry,gateway,console
  TARMAC_FAULTS_ENABLED: 'true'
  TARMAC_FAULTS_FILE: ${FAULTS_FILE:-}
  NODE_OPTIONS: --max-old-space-size=256 --max-semi-space-size=8

x-health-timing: &health-timing
  interval: 5s
  timeout: 10s
  retries: 6
  start_period: 120s

x-app: &app
  build: .
  init: true
  restart: on-failure
  mem_limit: 384m
  volumes: ['./config:/app/config:ro']
  healthcheck:
    <<: *health-timing
    test:
      - CMD
      - node
      - -e
      - >-
        require('http').get({ host: '127.0.0.1', port: process.env.SERVER_PORT, path: '/actuator/health' },
        (reply) => process.exit(reply.statusCode === 200 ? 0 : 1))

x-healthy: &healthy
  condition: service_healthy

x-cost-environment: &cost-environment
  <<: *environment
  SPRING_DATASOURCE_URL: jdbc:postgresql://postgres:5432/tarmac
  SPRING_DATASOURCE_USERNAME: tarmac
  SPRING_DATASOURCE_PASSWORD: tarmac

services:
  config-server:
    <<: *app
    command: [run, config-server]
    environment:
      <<: *environment
      SERVER_PORT: '8888'
      SPRING_CLOUD_CONFIG_SERVER_NATIVE_SEARCH_LOCATIONS: file:///app/config
      SPRING_CONFIG_LOCATION: file:///app/config
    ports: ['127.0.0.1:${CONFIG_PORT:-8888}:8888']

  registry:
    <<: *app
    command: [run, registry]
    environment:
      <<: *environment
      SERVER_PORT: '8761'
    ports: ['127.0.0.1:${REGISTRY_PORT:-8761}:8761']
    depends_on: { config-server: *healthy }

  connection-service:
    <<: *app
    command: [run, connection-service]
    environment:
      <<: *environment
      SERVER_PORT: '9080'
      SPRING_DATA_MONGODB_URI: mongodb://mongo:27017/flights
    ports: ['127.0.0.1:${CONNECTION_PORT:-9080}:9080']
    depends_on: { config-server: *healthy, mongo: *healthy }

  cost-service:
    <<: *app
    command: [run, cost-service]
    environment:
      <<: *cost-environment
      SERVER_PORT: '8085'
    ports: ['127.0.0.1:${COST_PORT:-8085}:8085']
    depends_on: { config-server: *healthy, postgres: *healthy }

  # It publishes no port, so it can be multiplied: `docker compose up --scale cost-service-2=3`.
  cost-service-2:
    <<: *app
    command: [run, cost-service]
    environment:
      <<: *cost-environment
      SERVER_PORT: '9000'
    depends_on: { config-server: *healthy, postgres: *healthy }

  frontend:
    <<: *app
    command: [run, frontend]
    environment:
      <<: *environment
      SERVER_PORT: '8080'
      # The browser follows this link, so it has the published address.
      TARMAC_TRACE_URL: http://localhost:${ZIPKIN_PORT:-9411}/zipkin/traces/
    depends_on: { registry: *healthy, connection-service: *healthy, cost-service: *healthy }

  gateway:
    <<: *app
    command: [run, gateway]
    environment:
      <<: *environment
      SERVER_PORT: '8769'
    ports: ['127.0.0.1:${GATEWAY_PORT:-8769}:8769']
    depends_on: { frontend: *healthy }

  console:
    <<: *app
    command: [run, console]
    environment:
      <<: *environment
      SERVER_PORT: '7979'
      TARMAC_FAULTS_ENABLED: 'false'
    ports: ['127.0.0.1:${CONSOLE_PORT:-7979}:7979']
    depends_on: { registry: *healthy }

  postgres:
    image: postgres:18.0-alpine
    environment: { POSTGRES_USER: tarmac, POSTGRES_PASSWORD: tarmac, POSTGRES_DB: tarmac }
    volumes: ['postgres:/var/lib/postgresql']
    ports: ['127.0.0.1:${POSTGRES_PORT:-9432}:5432']
    mem_limit: 256m
    healthcheck:
      <<: *health-timing
      # Over TCP, because the server that sets up a new database listens on a socket only.
      test: [CMD, pg_isready, --host=127.0.0.1, --username=tarmac]

  mongo:
    image: mongo:7.0.14
    command: [mongod, --quiet, --wiredTigerCacheSizeGB, '0.25']
    volumes: ['mongo:/data/db']
    ports: ['127.0.0.1:${MONGO_PORT:-9017}:27017']
    mem_limit: 768m
    healthcheck:
      <<: *health-timing
      # An open port is enough, and mongosh would take a second of CPU at every check.
      test: [CMD, bash, -c, 'exec 3<>/dev/tcp/127.0.0.1/27017']

  zipkin:
    image: openzipkin/zipkin:3.5.1
    environment: { JAVA_OPTS: -Xmx256m -XX:+ExitOnOutOfMemoryError, MEM_MAX_SPANS: '50000' }
    ports: ['127.0.0.1:${ZIPKIN_PORT:-9411}:9411']
    restart: on-failure
    mem_limit: 512m
    healthcheck:
      <<: *health-timing
      test: [CMD, wget, -q, -O, /dev/null, 'http://127.0.0.1:9411/health']

  redis:
    image: redis:7.4.2-alpine
    profiles: [redis]
    command: [redis-server, --save, '', --maxmemory, 64mb, --maxmemory-policy, volatile-lru]
    ports: ['127.0.0.1:${REDIS_PORT:-6379}:6379']
    mem_limit: 128m
    healthcheck:
      <<: *health-timing
      test: [CMD, redis-cli, ping]

  rabbitmq:
    image: rabbitmq:4.1.4-alpine
    profiles: [rabbitmq]
    ports: ['127.0.0.1:${RABBITMQ_PORT:-5672}:5672']
    mem_limit: 512m
    healthcheck:
      <<: *health-timing
      test: [CMD, nc, -z, 127.0.0.1, '5672']

  # `docker compose run --rm -e SCENARIO=breaker-opens k6`. See docs/load.md.
  k6:
    image: grafana/k6:1.3.0
    profiles: [k6]
    command: [run, /tarmac/k6/main.ts]
    environment:
      GATEWAY_URL: http://gateway:8769
      CONSOLE_URL: http://console:7979
      K6_NO_USAGE_REPORT: 'true'
    volumes: ['./k6:/tarmac/k6:ro', './libs/load/src/shared:/tarmac/libs/load/src/shared:ro']
    mem_limit: 1g
    depends_on: { gateway: *healthy, console: *healthy, cost-service-2: *healthy }

volumes:
  postgres:
  mongo:
