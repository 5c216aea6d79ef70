import {
  createCipheriv,
  createDecipheriv,
  createSecretKey,
  hash,
  type KeyObject,
  randomBytes,
} from 'node:crypto';
import { Injectable } from '@nestjs/common';
import { Settings, SetupError } from '../../../platform';
import type { Authorization } from '../records/authorization.entity';
import type { TokenPairDto } from '../registration/registration.dto';

const CIPHER = 'aes-256-gcm';
const NONCE_BYTES = 12;
const TAG_BYTES = 16;

export type TokenKind = 'access' | 'refresh' | 'code';

/** A replaced access token that Alipay+ may still hold. */
export interface EarlierToken {
  accessToken: string;
  /** In epoch milliseconds, if it is known. */
  expiresAt?: number;
  /** The hash of the refresh token that was issued with it. */
  refreshTokenHash?: string;
  /** We learned of it after the revocation, so it has a notice of its own. */
  isLate?: boolean;
}

export interface StoredTokens extends TokenPairDto {
  earlierTokens: EarlierToken[];
}

/** What is encrypted, as JSON. An earlier release reads only the first two entries. */
type Plaintext = [accessToken: string, refreshToken: string | null, ...earlier: EarlierToken[]];

type Ciphertext = Pick<Authorization, 'id' | 'encryptionKeyId' | 'encryptedTokens'>;

/** The kind is part of the hash, so that a refresh token can never pass for an access token. */
export function hexHash(kind: TokenKind, token: string): string {
  return hash('sha256', `${kind}:${token}`, 'hex');
}

export function hashToken(kind: TokenKind, token: string): Buffer {
  return Buffer.from(hexHash(kind, token), 'hex');
}

/** Encrypts a record's tokens. The record's id is bound in, so they cannot be moved to another. */
@Injectable()
export class TokenCipher {
  readonly writingKeyId: string;
  private readonly keys: Map<string, KeyObject>;

  constructor({ encryptionKeys }: Settings) {
    this.writingKeyId = encryptionKeys[0].id;
    this.keys = new Map(encryptionKeys.map(({ id, secret }) => [id, createSecretKey(secret)]));
  }

  /** The stored bytes are the nonce, the ciphertext and the authentication tag, in that order. */
  encrypt(id: string, tokens: { accessToken: string } & Partial<StoredTokens>) {
    const { accessToken, refreshToken = null, earlierTokens = [] } = tokens;
    const plaintext: Plaintext = [accessToken, refreshToken, ...earlierTokens];
    const nonce = randomBytes(NONCE_BYTES);
    const cipher = createCipheriv(CIPHER, this.key(this.writingKeyId), nonce);
    const ciphertext = cipher.setAAD(Buffer.from(id)).update(JSON.stringify(plaintext));
    const encryptedTokens = Buffer.concat([nonce, ciphertext, cipher.final(), cipher.getAuthTag()]);
    return { encryptionKeyId: this.writingKeyId, encryptedTokens };
  }

  decrypt(record: Authorization): StoredTokens {
    const [accessToken, refreshToken, ...earlierTokens] = this.plaintextOf(record);
    return {
      accessToken,
      accessTokenExpiryTime: record.accessTokenExpiryTime,
      refreshToken: refreshToken ?? undefined,
      refreshTokenExpiryTime: record.refreshTokenExpiryTime ?? undefined,
      earlierTokens,
    };
  }

  /** For work on many records, where one damaged record must not stop the rest. */
  tryDecrypt(record: Authorization): StoredTokens | undefined {
    try {
      return this.decrypt(record);
    } catch {
      return undefined;
    }
  }

  /** Encrypts one of a record's tokens as text, to be kept outside the record. */
  encryptToken(id: string, accessToken: string): string {
    const { encryptionKeyId, encryptedTokens } = this.encrypt(id, { accessToken });
    return `${encryptedTokens.toString('base64')}:${encryptionKeyId}`;
  }

  decryptToken(id: string, text: string): string {
    const [bytes = '', encryptionKeyId = ''] = text.split(':');
    return this.plaintextOf({
      id,
      encryptionKeyId,
      encryptedTokens: Buffer.from(bytes, 'base64'),
    })[0];
  }

  private plaintextOf({ id, encryptionKeyId, encryptedTokens: bytes }: Ciphertext): Plaintext {
    if (encryptionKeyId === null) throw new Error(`The tokens of authorization ${id} are erased.`);
    const key = this.key(encryptionKeyId);
    try {
      const decipher = createDecipheriv(CIPHER, key, bytes.subarray(0, NONCE_BYTES));
      decipher.setAAD(Buffer.from(id)).setAuthTag(bytes.subarray(-TAG_BYTES));
      const json = decipher.update(bytes.subarray(NONCE_BYTES, -TAG_BYTES));
      decipher.final();
      return JSON.parse(json.toString()) as Plaintext;
    } catch {
      throw new SetupError(
        `The key "${encryptionKeyId}" in TOKEN_ENCRYPTION_KEYS does not open the tokens of ` +
          `authorization ${id}. Put back the key that had this id when they were stored.`,
      );
    }
  }

  private key(id: string): KeyObject {
    const key = this.keys.get(id);
    if (key) return key;
    throw new SetupError(
      `Stored tokens need the key "${id}", which TOKEN_ENCRYPTION_KEYS lacks. Put it back: ` +
        'an old key can go once `mpp-auth reencrypt` has moved everything off it.',
    );
  }
}
