// What Tarmac knows of the originals' keys that it does not honour. `npm run test:interop` holds it against their jars.
import type { Snapshot } from '../snapshot.js';
import { KeySet } from './key-shapes.js';

/** Any key below these belongs to Spring, Netflix or Resilience4j, and is honoured or named. */
export const ORIGINAL = KeySet.below(
  '{spring,server,management,endpoints,security,logging,encrypt,health,debug,trace,springdoc,keycloak,okta}',
  '{banner,flyway,liquibase,jolokia,multipart}',
  '{eureka,zuul,ribbon,hystrix,turbine,feign,niws,dyno,archaius,netflix,zipkin,resilience4j}',
  '*.**.{ribbon}.*',
  // The config server's mark for a value that it could not decrypt.
  '{invalid}.*',
);

/** Keys that tune Java itself, or a library that only exists there. */
export const JVM_ONLY = KeySet.below(
  'server.{tomcat,jetty,undertow,netty,servlet}',
  'spring.{jpa,jmx,aop,main,mvc,jackson,thymeleaf,devtools,autoconfigure,threads,servlet,output}',
  'spring.datasource.{driver-class-name,type,tomcat,dbcp2,jndi-name}',
  'spring.cloud.{bootstrap,refresh,compatibility-verifier,stream}',
  'management.endpoints.{jmx}',
  'logging.{config,logback,log4j2,pattern}',
  'feign.{httpclient,okhttp}',
);

interface Protection {
  /** The keys at and below these ask for it, unless they are false, or the prefix has `enabled: false`. */
  readonly prefixes: readonly string[];
  readonly only?: RegExp;
  /** Whether the other settings make it needless. */
  readonly unless?: (view: Snapshot, value: string) => boolean;
  readonly instead: string;
}

const isSet = (view: Snapshot, ...keys: string[]): boolean => keys.some((key) => view.peek(key));
const hasPassword = (view: Snapshot): boolean => isSet(view, 'spring.security.user.password', 'security.user.password');

const SIGN_IN =
  'Any app takes Basic auth with spring.security.user.password, and the gateway tokens with zuul.access-token';

/** Without these the original is closed, and an app that went on without them would be open. */
export const PROTECTIONS: readonly Protection[] = [
  {
    prefixes: ['server.ssl', 'management.server.ssl', 'management.ssl', 'security.require-ssl'],
    instead: 'Apps serve plain HTTP only. Put a proxy in front for TLS',
  },
  {
    prefixes: ['management.server.port', 'management.port'],
    unless: (view, port) => port === view.peek('server.port'),
    instead: "The actuator is on the app's own port. Narrow it with management.endpoints.web.exposure.include",
  },
  {
    prefixes: ['management.server.address', 'management.address'],
    unless: (view, address) => ['0.0.0.0', view.peek('server.address') ?? '127.0.0.1'].includes(address),
    instead: "The actuator is at the app's own address. Narrow it with management.endpoints.web.exposure.include",
  },
  {
    prefixes: [
      'spring.security.oauth2',
      'spring.security.saml2',
      'security.oauth2',
      'security.enable-csrf',
      'keycloak.auth-server-url',
      'keycloak.security-constraints',
      'okta.oauth2',
    ],
    instead: SIGN_IN,
  },
  {
    // Many files have a `spring.security.basic.enabled`, which Spring never read, beside the password that closes the app.
    prefixes: ['spring.security', 'security.user'],
    only: /^(?!.*(?:user[._]roles?|security[._](?:filter|debug|oauth2|saml2)))/i,
    unless: hasPassword,
    instead: SIGN_IN,
  },
  {
    prefixes: ['management.security.enabled', 'endpoints'],
    only: /security.enabled$|sensitive$/i,
    unless: hasPassword,
    instead: 'Set spring.security.user.password, which guards the actuator too',
  },
  {
    prefixes: ['management.endpoint.health.roles', 'management.endpoint.env.roles'],
    instead: 'There is one user, who has no roles. Use show-details and show-values',
  },
  {
    prefixes: ['eureka.client.tls.enabled', 'spring.cloud.config.tls.enabled'],
    instead: 'There are no key stores. Use an https URL, and name its authority in NODE_EXTRA_CA_CERTS',
  },
  {
    prefixes: ['spring.data.redis.ssl.bundle', 'spring.rabbitmq.ssl.bundle'],
    instead: 'There are no bundles. Set ssl.enabled beside it, and name the authority in NODE_EXTRA_CA_CERTS',
  },
  {
    prefixes: ['spring.kafka'],
    only: /security.protocol\]?$/i,
    unless: (view, protocol) =>
      /^plaintext$/i.test(protocol) || !/^kafka$/i.test(view.peek('spring.zipkin.sender.type') ?? ''),
    instead: 'Spans go to Kafka in plain text, with no login. Send them over HTTPS, or over RabbitMQ with TLS',
  },
  {
    prefixes: ['spring.data.mongodb.ssl'],
    unless: (view) => !/^mongodb:(?!.*\b(?:tls|ssl)=true)/.test(view.peek('spring.data.mongodb.uri') ?? ''),
    instead: 'Add tls=true to spring.data.mongodb.uri',
  },
  {
    prefixes: ['spring.datasource.hikari'],
    only: /read.?only$|properties.ssl/i,
    unless: (view) => !isSet(view, 'spring.datasource.url'),
    instead: 'Use a database user who may only read, or put sslmode in spring.datasource.url',
  },
  {
    prefixes: ['spring.security', 'security', 'tarmac.control', 'zuul.basic-auth', 'zuul.access-token'].map(
      (key) => `invalid.${key}`,
    ),
    instead: "The config server could not decrypt its value. Check the server's encrypt.key",
  },
];
