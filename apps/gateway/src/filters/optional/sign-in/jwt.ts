import { createPublicKey, createSecretKey } from 'node:crypto';
import type * as Jose from 'jose';
import { z } from 'zod';
import { duration, httpUrl, parsedText, secretText } from '#libs/config';
import { CodedError, httpRequest, type Logger, maskUrl, messageOf } from '#libs/core';
import { HttpError } from '#libs/nest';
import type { Verdict } from './method.js';

const KEY_SET_LIMITS = { timeoutMs: 5000, maxBytes: 2 ** 20 };

/** Each kind of key has its own algorithms, so a token cannot have a public key used as a shared secret. */
const SHARED_ALGORITHMS = ['HS256', 'HS384', 'HS512'];
const PUBLIC_ALGORITHMS = ['RS', 'PS', 'ES']
  .flatMap((family) => [256, 384, 512].map((bits) => `${family}${bits}`))
  .concat('EdDSA', 'Ed25519');

const publicKey = parsedText(createPublicKey, 'must be a public key or a certificate in PEM form');

export const jwtKeys = z
  .object({
    secret: secretText
      .refine((text) => Buffer.byteLength(text) >= 32, 'must be at least 32 bytes long')
      .optional()
      .describe('The shared secret, for HS256, HS384 and HS512'),
    publicKey: publicKey.optional().describe("Or the issuer's public key, as PEM"),
    jwkSetUri: httpUrl.optional().describe("Or where the issuer's keys are published"),
    issuer: z.string().optional().describe('What the `iss` claim must be'),
    audience: z.array(z.string()).describe('The `aud` claim must hold one of these'),
    userClaim: z.string().default('sub').describe("The claim with the user's name"),
    rolesClaim: z.string().default('roles').describe('The claim with the roles, such as `realm_access.roles`'),
    clockSkew: duration('s').default(30_000).describe("How far the issuer's clock may be off"),
  })
  .refine(
    ({ secret, publicKey, jwkSetUri }) => [secret, publicKey, jwkSetUri].filter(Boolean).length === 1,
    'needs exactly one of secret, public-key and jwk-set-uri',
  );

type JwtRules = z.infer<typeof jwtKeys>;

/** A claim by its whole name, as in `https://example.org/roles`, or else by a dotted path. */
function claim(payload: Jose.JWTPayload, name: string): unknown {
  const step = (value: unknown, key: string): unknown => (value as Record<string, unknown> | null | undefined)?.[key];
  return payload[name] ?? name.split('.').reduce(step, payload);
}

function verdictOf(payload: Jose.JWTPayload, { userClaim, rolesClaim }: JwtRules): Verdict {
  const name = claim(payload, userClaim);
  if (typeof name !== 'number' && (typeof name !== 'string' || name === '')) {
    return { refusal: `The access token has no "${userClaim}" claim` };
  }
  const held = claim(payload, rolesClaim);
  const roles = (typeof held === 'string' ? held.split(/[\s,]+/) : [held].flat()).filter(
    (role): role is string => typeof role === 'string' && role !== '',
  );
  return { user: { name: String(name), roles } };
}

/** The issuer being away is no fault of the caller's, who must not be told to sign in again. */
function remoteKeys(jose: typeof Jose, uri: string): Jose.JWTVerifyGetKey {
  return jose.createRemoteJWKSet(new URL(uri), {
    async [jose.customFetch](url) {
      try {
        const { status, body } = await httpRequest(url, KEY_SET_LIMITS);
        if (status !== 200) throw new Error(`it answered ${status}`);
        const keySet = z.object({ keys: z.array(z.looseObject({})) }).parse(JSON.parse(body.toString()));
        return Response.json(keySet);
      } catch (cause) {
        throw new CodedError('NO_KEYS', maskUrl(`${uri}: ${messageOf(cause)}`));
      }
    },
  });
}

/** A token need not say which of the issuer's keys signed it. Then each that fits is tried. */
async function verify(
  jose: typeof Jose,
  token: string,
  keys: Jose.JWTVerifyGetKey,
  options: Jose.JWTVerifyOptions,
): Promise<Jose.JWTVerifyResult> {
  try {
    return await jose.jwtVerify(token, keys, options);
  } catch (error) {
    if (!(error instanceof jose.errors.JWKSMultipleMatchingKeys)) throw error;
    for await (const key of error) {
      const result = await jose.jwtVerify(token, key, options).catch((refusal: unknown) => {
        if (!(refusal instanceof jose.errors.JWSSignatureVerificationFailed)) throw refusal;
      });
      if (result) return result;
    }
    throw error;
  }
}

export function jwtVerifier(rules: JwtRules, epochMs: () => number): (token: string, log: Logger) => Promise<Verdict> {
  const fixedKey = rules.secret ? createSecretKey(Buffer.from(rules.secret)) : rules.publicKey;
  const options = {
    algorithms: rules.secret ? SHARED_ALGORITHMS : PUBLIC_ALGORITHMS,
    issuer: rules.issuer || undefined,
    audience: rules.audience.length > 0 ? rules.audience : undefined,
    clockTolerance: rules.clockSkew / 1000,
  };
  let jose: typeof Jose | undefined;
  let key: Jose.JWTVerifyGetKey | undefined;
  let lastProblem: unknown;

  return async (token, log) => {
    jose ??= await import('jose');
    key ??= fixedKey ? () => fixedKey : remoteKeys(jose, rules.jwkSetUri ?? '');
    try {
      const { payload } = await verify(jose, token, key, { ...options, currentDate: new Date(epochMs()) });
      return verdictOf(payload, rules);
    } catch (error) {
      if (error instanceof CodedError) {
        const message = 'The keys that verify access tokens could not be fetched';
        if (error.message !== lastProblem) log.warn(`${message}: ${error.message}`);
        lastProblem = error.message;
        throw new HttpError(503, message, { cause: 'NO_KEYS' });
      }
      if (error instanceof jose.errors.JWTExpired) return { refusal: 'The access token has expired' };
      const isAboutClaim = error instanceof jose.errors.JWTClaimValidationFailed;
      return { refusal: `The access token${isAboutClaim ? `'s "${error.claim}" claim` : ''} is not valid` };
    }
  };
}
