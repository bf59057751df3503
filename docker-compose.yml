# The whole product: `docker compose up` prints the addresses once it is ready. See docs/compose.md.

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
  # The C library would keep a heap for each thread, and give none of it back.
  MALLOC_ARENA_MAX: '1'

x-health-timing: &health-timing
  interval: 5s
  timeout: 10s
  retries: 6
  start_period: 120s

x-started: &started
  condition: service_started

# An app waits for its peers by itself, so nothing waits for a health check. These are there first, and go last.
x-servers: &servers
  redis: { <<: *started, required: false }
  rabbitmq: { <<: *started, required: false }
  kafka: { <<: *started, required: false }

x-platform: &platform
  <<: *servers
  zipkin: *started
  config-server: *started
  registry: *started

x-app: &app # The service config-server builds it.
  image: ${COMPOSE_PROJECT_NAME}-tarmac
  pull_policy: never
  # Only for a moment: the launcher becomes a user who can read the checkout.
  user: root
  init: true
  restart: on-failure
  # With room for the ten instances that the console can scale an app to.
  mem_limit: 1g
  attach: false
  # The name of a stopped container is looked for on the internet, which may not be there.
  dns_opt: ['timeout:1', 'attempts:2']
  # `z` lets containers read a folder under SELinux.
  volumes: [&config './config:/app/config:ro,z', &data 'data:/data']
  healthcheck:
    <<: *health-timing
    test: [CMD, tarmac-health]

x-cost-environment: &cost-environment
  <<: *environment
  SPRING_DATASOURCE_URL: jdbc:postgresql://postgres:5432/tarmac
  SPRING_DATASOURCE_USERNAME: tarmac
  SPRING_DATASOURCE_PASSWORD: tarmac

services:
  config-server:
    <<: *app
    build: .
    command: [supervise, config-server]
    environment:
      <<: *environment
      COMPOSE_SERVICE: config-server
      SERVER_PORT: '8888'
      # It stops last, when there is no registry to tell.
      EUREKA_CLIENT_SHOULD_UNREGISTER_ON_SHUTDOWN: 'false'
    ports: ['127.0.0.1:${CONFIG_PORT:-8888}:8888']
    depends_on: *servers
    develop:
      watch:
        - { action: rebuild, path: package-lock.json }
        - { action: rebuild, path: libs }
        - { action: rebuild, path: apps/frontend }
        - { action: rebuild, path: apps/connection-service }
        - { action: rebuild, path: apps/cost-service }
        - { action: rebuild, path: apps/gateway }

  registry:
    <<: *app
    command: [supervise, registry]
    environment: { <<: *environment, COMPOSE_SERVICE: registry, SERVER_PORT: '8761' }
    ports: ['127.0.0.1:${REGISTRY_PORT:-8761}:8761']
    depends_on: { config-server: *started }

  connection-service:
    <<: *app
    command: [supervise, connection-service]
    environment:
      <<: *environment
      COMPOSE_SERVICE: connection-service
      SERVER_PORT: '9080'
      SPRING_DATA_MONGODB_URI: mongodb://mongo:27017/flights
    ports: ['127.0.0.1:${CONNECTION_PORT:-9080}:9080']
    depends_on: { <<: *platform, mongo: *started }

  cost-service:
    <<: *app
    command: [supervise, cost-service]
    environment: { <<: *cost-environment, COMPOSE_SERVICE: cost-service, SERVER_PORT: '8085' }
    ports: ['127.0.0.1:${COST_PORT:-8085}:8085']
    depends_on: { <<: *platform, postgres: *started }

  # It publishes no port, so it can be multiplied: `docker compose up --scale cost-service-2=3`.
  cost-service-2:
    <<: *app
    command: [supervise, cost-service]
    environment: { <<: *cost-environment, COMPOSE_SERVICE: cost-service-2, SERVER_PORT: '9000' }
    depends_on: { <<: *platform, postgres: *started }

  frontend:
    <<: *app
    command: [supervise, frontend]
    environment:
      <<: *environment
      COMPOSE_SERVICE: frontend
      SERVER_PORT: '8080'
      # The browser follows this link, so it has the published address.
      TARMAC_TRACE_URL: 'http://localhost:${CONSOLE_PORT:-7979}/#/traces/'
    depends_on: { connection-service: *started, cost-service: *started }

  gateway:
    <<: *app
    command: [supervise, gateway]
    environment: { <<: *environment, COMPOSE_SERVICE: gateway, SERVER_PORT: '8769' }
    ports: ['127.0.0.1:${GATEWAY_PORT:-8769}:8769']
    depends_on: { frontend: *started }

  # Runs every service that `tarmac new` has made in apps/, and builds one again when it is saved. It also runs the
  # sidecar of each program of `tarmac add`, whose container is in docker-compose.override.yml.
  own-services:
    <<: *app
    command: [supervise]
    environment: { <<: *environment, COMPOSE_SERVICE: own-services }
    volumes: [*config, *data, './apps:/app/workspace/apps:ro,z', 'agent:/tarmac']
    # For a program on the host. Docker Desktop has the name by itself.
    extra_hosts: ['host.docker.internal:host-gateway']
    depends_on: { <<: *platform, postgres: *started, mongo: *started }

  # The one whose output shows, and the place for commands: `docker compose exec console tarmac status`.
  console:
    <<: *app
    attach: true
    command: [supervise, console]
    environment:
      <<: *environment
      COMPOSE_SERVICE: console
      SERVER_PORT: '7979'
      TARMAC_FAULTS_ENABLED: 'false'
      # For the addresses that it prints.
      GATEWAY_PORT: ${GATEWAY_PORT:-8769}
      CONSOLE_PORT: ${CONSOLE_PORT:-7979}
      ZIPKIN_PORT: ${ZIPKIN_PORT:-9411}
      REGISTRY_PORT: ${REGISTRY_PORT:-8761}
      CONFIG_PORT: ${CONFIG_PORT:-8888}
    # Commands read scenarios from the checkout, and write reports and new services into it.
    volumes: [*config, *data, '.:/checkout:z']
    working_dir: /checkout
    ports: ['127.0.0.1:${CONSOLE_PORT:-7979}:7979']
    depends_on: { gateway: *started, cost-service-2: *started, own-services: *started }
    healthcheck:
      <<: *health-timing
      test: [CMD, tarmac-health, /tmp/ready]

  postgres:
    image: postgres:18.0-alpine
    attach: false
    # Ten instances of the cost service take 100 connections, which is the default.
    command: [postgres, -c, max_connections=250]
    environment: { POSTGRES_USER: tarmac, POSTGRES_PASSWORD: tarmac, POSTGRES_DB: tarmac }
    volumes: ['postgres:/var/lib/postgresql']
    ports: ['127.0.0.1:${POSTGRES_PORT:-9432}:5432']
    mem_limit: 1g
    healthcheck:
      <<: *health-timing
      # Over TCP, because the server that sets up a new database listens on a socket only.
      test: [CMD, pg_isready, --host=127.0.0.1, --username=tarmac]

  mongo:
    image: mongo:7.0.14
    attach: false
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
    attach: false
    environment:
      JAVA_OPTS: -Xmx256m -XX:+ExitOnOutOfMemoryError
      MEM_MAX_SPANS: '50000'
      # Brokers from which it also collects spans. See docs/tracing.md.
      KAFKA_BOOTSTRAP_SERVERS: ${ZIPKIN_KAFKA:-}
      RABBIT_ADDRESSES: ${ZIPKIN_RABBITMQ:-}
    depends_on: *servers
    ports: ['127.0.0.1:${ZIPKIN_PORT:-9411}:9411']
    restart: on-failure
    mem_limit: 512m
    healthcheck:
      <<: *health-timing
      test: [CMD, wget, -q, -O, /dev/null, 'http://127.0.0.1:9411/health']

  redis:
    image: redis:7.4.2-alpine
    attach: false
    profiles: [redis]
    command: [redis-server, --save, '', --maxmemory, 64mb, --maxmemory-policy, volatile-lru]
    ports: ['127.0.0.1:${REDIS_PORT:-6379}:6379']
    mem_limit: 128m
    healthcheck:
      <<: *health-timing
      test: [CMD, redis-cli, ping]

  rabbitmq:
    image: rabbitmq:4.1.4-alpine
    attach: false
    profiles: [rabbitmq]
    ports: ['127.0.0.1:${RABBITMQ_PORT:-5672}:5672']
    mem_limit: 512m
    healthcheck:
      <<: *health-timing
      test: [CMD, nc, -z, 127.0.0.1, '5672']

  kafka:
    image: apache/kafka:4.1.0
    attach: false
    profiles: [kafka]
    environment:
      KAFKA_HEAP_OPTS: -Xmx384m
      KAFKA_NODE_ID: '1'
      KAFKA_PROCESS_ROLES: broker,controller
      KAFKA_CONTROLLER_QUORUM_VOTERS: 1@localhost:9093
      KAFKA_CONTROLLER_LISTENER_NAMES: CONTROLLER
      # A client is told where to connect next, and that address differs between a container and the host.
      KAFKA_LISTENERS: PLAINTEXT://:9092,CONTROLLER://:9093,HOST://:9094
      KAFKA_ADVERTISED_LISTENERS: PLAINTEXT://kafka:9092,HOST://127.0.0.1:${KAFKA_PORT:-9092}
      KAFKA_LISTENER_SECURITY_PROTOCOL_MAP: PLAINTEXT:PLAINTEXT,CONTROLLER:PLAINTEXT,HOST:PLAINTEXT
      KAFKA_OFFSETS_TOPIC_REPLICATION_FACTOR: '1'
      KAFKA_OFFSETS_TOPIC_NUM_PARTITIONS: '1'
      KAFKA_GROUP_INITIAL_REBALANCE_DELAY_MS: '0'
      KAFKA_LOG_SEGMENT_BYTES: '67108864'
      KAFKA_LOG_RETENTION_BYTES: '268435456'
    ports: ['127.0.0.1:${KAFKA_PORT:-9092}:9094']
    mem_limit: 768m
    healthcheck:
      <<: *health-timing
      test: [CMD, bash, -c, 'exec 3<>/dev/tcp/127.0.0.1/9092']

  # `docker compose run --rm k6 run /tarmac/k6/breaker-opens.js`, or `-e SCENARIO=breaker-opens k6`. See docs/load.md.
  k6:
    image: grafana/k6:1.3.0
    profiles: [k6]
    command: [run, /tarmac/k6/main.ts]
    environment:
      GATEWAY_URL: http://gateway:8769
      CONSOLE_URL: http://console:7979
      K6_NO_USAGE_REPORT: 'true'
    volumes:
      - ./k6:/tarmac/k6:ro,z
      - ./libs/showcase/flights/src/page:/tarmac/libs/showcase/flights/src/page:ro,z
      - ./libs/workshop/load/src/shared:/tarmac/libs/workshop/load/src/shared:ro,z
    mem_limit: 1g
    depends_on: { console: { condition: service_healthy } }

volumes:
  postgres:
  mongo:
  # Lessons with their progress, and logs.
  data:
  # What the containers of added programs start from. It stays empty until there is one.
  agent:
