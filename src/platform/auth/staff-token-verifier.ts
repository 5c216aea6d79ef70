import { hash } from 'node:crypto';
import { Injectable } from '@nestjs/common';
import { decodeProtectedHeader, type JWTPayload } from 'jose';
import type { InternalCaller } from '../http';
import { Clock } from '../clock';
import { type Role, Settings, STAFF_ROLES, type StaffSettings } from '../config';
import { storableText, textProblem } from '../validation';
import { audiencesOf, claimOf } from './claims';
import { discoverKeysUrl } from './discovery';
import { InvalidJwt, JwtVerifier } from './jwt-verifier';

const JWT_SHAPE = /^ey[\w-]+\.[\w-]+\.[\w-]*$/;
/** How each nonce begins that web/console/sign-in.ts sends. */
const CONSOLE_NONCE = /^mpp-console-/;
const LEEWAY_SECONDS = 30;
const MAX_NAME_LENGTH = 64;

/** Identifies a member of staff by an access token from the wallet's OpenID Connect provider. */
@Injectable()
export class StaffTokenVerifier {
  private readonly staff;

  constructor({ staff }: Settings, clock: Clock) {
    if (!staff) return;
    const keys = staff.builtIn ?? { jwksUrl: () => discoverKeysUrl(staff.issuer) };
    const source = {
      ...staff,
      ...keys,
      audiences: [staff.audience],
      leewaySeconds: LEEWAY_SECONDS,
    };
    this.staff = { ...staff, verifier: new JwtVerifier(source, clock) };
  }

  /** Returns undefined if staff sign-in is off or the token is not a JWT. Throws for an invalid JWT. */
  async find(token: string): Promise<InternalCaller | undefined> {
    if (!this.staff || !JWT_SHAPE.test(token)) return undefined;
    const { verifier, clientId } = this.staff;
    const claims = await verifier.verify(token);
    if (isIdToken(token, claims, clientId)) {
      throw new InvalidJwt('the token is an ID token, not an access token');
    }
    if (!isText(claims.sub)) throw new InvalidJwt('the sub claim is not valid');

    const { email, preferred_username, upn, name, username } = claims;
    return {
      // An API key's name cannot contain a colon, so the history never confuses keys with staff.
      name: shortened(`staff:${claims.sub}`),
      person: shortened(
        [email, preferred_username, upn, name, username].find(isText) ?? claims.sub,
      ),
      roles: rolesIn(claims, this.staff),
    };
  }
}

function rolesIn(claims: JWTPayload, { rolesClaim, roleNames }: StaffSettings): Role[] {
  const nameOf = (role: Role) => roleNames?.[role] ?? role;
  const claimed = namesIn(claims, rolesClaim, STAFF_ROLES.map(nameOf));
  return STAFF_ROLES.filter((role) => claimed.includes(nameOf(role)));
}

/**
 * A string is one name, so that a group called "IT support" does not grant `support`. It is read
 * as a list only if it is a scope, or if every word in it is one of `knownNames`.
 */
function namesIn(claims: JWTPayload, path: string, knownNames: string[]): unknown[] {
  const claim = claimOf(claims, path);
  if (typeof claim !== 'string') {
    // Some providers give a group's id as a number.
    return [claim].flat().map((name) => (typeof name === 'number' ? String(name) : name));
  }
  const words = claim.split(/[\s,]+/).filter(Boolean);
  const isScope = path === 'scope' || path === 'scp';
  return isScope || words.every((word) => knownNames.includes(word)) ? words : [claim];
}

/** Some providers give ID and access tokens the same audience. Only an access token has a scope. */
function isIdToken(token: string, claims: JWTPayload, clientId: string): boolean {
  if ('at_hash' in claims || claims.typ === 'ID' || claims.token_use === 'id') return true;
  // A nonce gives away another client's ID token. The console's own nonce shows nothing, because
  // some providers copy it into the access token too.
  const hasForeignNonce = 'nonce' in claims && !CONSOLE_NONCE.test(String(claims.nonce));
  if (hasForeignNonce && !isMarkedAsAccessToken(token, claims)) return true;
  const isForClient = audiencesOf(claims).includes(clientId);
  return isForClient && !['scope', 'scp', 'client_id'].some((name) => name in claims);
}

function isMarkedAsAccessToken(token: string, { typ, token_use }: JWTPayload): boolean {
  if (typ === 'Bearer' || token_use === 'access') return true;
  return /^(application\/)?at\+jwt$/i.test(decodeProtectedHeader(token).typ ?? '');
}

function isText(value: unknown): value is string {
  return !textProblem(value, Infinity);
}

/** Cuts a name to fit the history. A digest at the end keeps two long names distinct. */
function shortened(name: string): string {
  if (!textProblem(name, MAX_NAME_LENGTH)) return name;
  const digest = `…${hash('sha256', name).slice(0, 12)}`;
  return storableText(name, MAX_NAME_LENGTH - digest.length) + digest;
}
