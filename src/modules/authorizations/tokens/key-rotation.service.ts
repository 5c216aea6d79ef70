import { hash } from 'node:crypto';
import { Injectable, type OnModuleInit } from '@nestjs/common';
import { InjectRepository } from '@nestjs/typeorm';
import { Between, In, MoreThan, Repository } from 'typeorm';
import { NIL } from 'uuid';
import { Log, Pacer, Settings, SetupError, type StepOptions } from '../../../platform';
import { Authorization } from '../records/authorization.entity';
import { DamagedRecord } from './damaged-record.entity';
import { TokenCipher } from './token-cipher';

const BATCH_SIZE = 500;
const SAMPLE_SIZE = 100;
const MAX_PASSES = 3;

// A row that a request holds, or has changed since it was read, is left for the next pass.
const REPLACE_CIPHERTEXTS = `
  UPDATE authorizations AS a SET encryption_key_id = $4, sealed_tokens = given.replacement
  FROM unnest($1::uuid[], $2::bytea[], $3::bytea[]) AS given (id, original, replacement)
  JOIN (SELECT id FROM authorizations WHERE id = ANY ($1) FOR NO KEY UPDATE SKIP LOCKED) AS free
    USING (id)
  WHERE a.id = given.id AND a.sealed_tokens = given.original`;

const IS_MARKED_DAMAGED = `EXISTS (
  SELECT FROM damaged_records WHERE authorization_id = a.id AND digest = sha256(a.sealed_tokens))`;

/** A key that stored tokens need is missing or wrong. */
export class UnusableEncryptionKey extends SetupError {}

/** Checks that `TOKEN_ENCRYPTION_KEYS` decrypts the stored tokens, and moves them to its first key. */
@Injectable()
export class KeyRotationService implements OnModuleInit {
  private readonly keyIds: string[];

  constructor(
    @InjectRepository(Authorization) private readonly authorizations: Repository<Authorization>,
    @InjectRepository(DamagedRecord) private readonly damagedRecords: Repository<DamagedRecord>,
    private readonly cipher: TokenCipher,
    private readonly pacer: Pacer,
    private readonly log: Log,
    { encryptionKeys }: Settings,
  ) {
    this.keyIds = encryptionKeys.map(({ id }) => id);
  }

  /** A missing or wrong key stops the start. Otherwise a notice to Alipay+ would fail weeks later. */
  async onModuleInit(): Promise<void> {
    for (const authorizationId of await this.checkKeys()) {
      this.log.warn({ authorizationId }, 'the stored tokens are damaged and cannot be decrypted');
    }
  }

  /**
   * Tries each key on a sample of its records, and throws if a key is missing or wrong.
   * Returns the ids of the damaged records that are in a sample or that `reencrypt` has marked.
   */
  async checkKeys(): Promise<string[]> {
    const damaged = [await this.markedIds()];
    for (const keyId of await this.keysInUse()) damaged.push(await this.checkKey(keyId));
    return damaged.flat();
  }

  /** The ids of the keys, other than the first, that stored tokens still need. */
  async oldKeysInUse(): Promise<string[]> {
    return (await this.keysInUse()).filter((id) => id !== this.cipher.writingKeyId);
  }

  /**
   * Moves records to the first key without making a request wait, and returns how many it moved.
   * A record that cannot be decrypted is marked as damaged, and is otherwise left as it is.
   */
  async reencrypt(options?: StepOptions): Promise<number> {
    const oldKeyIds = this.keyIds.filter((id) => id !== this.cipher.writingKeyId);
    let after: string = NIL;
    let passes = 0;
    const step = async (take: number) => {
      const batch = await this.authorizations.find({
        where: { id: MoreThan(after), encryptionKeyId: In(oldKeyIds) },
        order: { id: 'ASC' },
        take,
      });
      after = batch.at(-1)?.id ?? NIL;
      if (batch.length > 0) return { count: await this.reencryptBatch(batch), complete: false };
      return {
        count: 0,
        complete: ++passes === MAX_PASSES || (await this.oldKeysInUse()).length === 0,
      };
    };
    return (await this.pacer.steps(step, { ...options, size: BATCH_SIZE })).count;
  }

  private async checkKey(keyId: string): Promise<string[]> {
    if (!this.keyIds.includes(keyId)) {
      throw new UnusableEncryptionKey(
        `Stored tokens need the key "${keyId}", which TOKEN_ENCRYPTION_KEYS lacks. Put it back. ` +
          'You can remove an old key once `mpp-auth reencrypt` has moved every record off it.',
      );
    }
    // With `=`, PostgreSQL would drop the order and scan the table until it met the key's records.
    const hasKey = { encryptionKeyId: Between(keyId, keyId) };
    // Neighbouring rows are often damaged together, so the second sample is a random one.
    for (const order of ['a.encryption_key_id', 'random()']) {
      const sample = await this.unmarkedRecords()
        .andWhere(hasKey)
        .orderBy(order)
        .limit(SAMPLE_SIZE)
        .getMany();
      const damaged = sample.filter((record) => !this.cipher.tryDecrypt(record));
      if (damaged.length === 0 || damaged.length < sample.length) {
        return damaged.map(({ id }) => id);
      }
    }
    throw new UnusableEncryptionKey(
      `The key "${keyId}" in TOKEN_ENCRYPTION_KEYS does not open the tokens that were stored ` +
        'under that id. Put back the key that had this id when they were stored.',
    );
  }

  private async reencryptBatch(batch: Authorization[]): Promise<number> {
    const readable = [];
    const marks = [];
    for (const record of batch) {
      const { id, encryptedTokens: original } = record;
      const tokens = this.cipher.tryDecrypt(record);
      if (tokens) readable.push({ id, original, ...this.cipher.encrypt(id, tokens) });
      else marks.push({ authorizationId: id, digest: hash('sha256', original, 'buffer') });
    }
    if (marks.length > 0) await this.damagedRecords.upsert(marks, ['authorizationId']);

    const [, updated] = await this.authorizations.query<[unknown, number]>(REPLACE_CIPHERTEXTS, [
      readable.map(({ id }) => id),
      readable.map(({ original }) => original),
      readable.map(({ encryptedTokens }) => encryptedTokens),
      this.cipher.writingKeyId,
    ]);
    return updated;
  }

  /** Reads one index entry for each key, where `SELECT DISTINCT` would read every row. */
  private async keysInUse(after = ''): Promise<string[]> {
    const next = await this.unmarkedRecords()
      .andWhere({ encryptionKeyId: MoreThan(after) })
      .orderBy('a.encryption_key_id')
      .limit(1)
      .getOne();
    const keyId = next?.encryptionKeyId;
    return keyId ? [keyId, ...(await this.keysInUse(keyId))] : [];
  }

  private unmarkedRecords() {
    return this.authorizations.createQueryBuilder('a').where(`NOT ${IS_MARKED_DAMAGED}`);
  }

  private async markedIds(): Promise<string[]> {
    const marked = await this.authorizations
      .createQueryBuilder('a')
      .where(IS_MARKED_DAMAGED)
      .getMany();
    return marked.map(({ id }) => id);
  }
}
