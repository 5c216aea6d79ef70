import { randomBytes } from 'node:crypto';
import { createWriteStream } from 'node:fs';
import { pipeline } from 'node:stream/promises';

const ID_LENGTH = 36;
const PAGE = 20_000;

export const LEAVING_MERCHANT = 'leaving';
/** One authorization in 21 is with the merchant that a bulk revocation ends. */
export const isLeaving = (n) => n % 21 === 0;

/** The authorizations of a run, by number, and what was said of each. A million fit in 40 MB. */
export class Ledger {
  /** 1 once a client was told "unbound". */
  readonly told: Uint8Array;
  /** 1 once Alipay+ has accepted its authNotify. */
  readonly heard: Uint8Array;
  readonly counts = { told: 0, heard: 0, repeatedNotices: 0 };
  /** Those with a token that worked after "unbound". */
  readonly revived = new Set();
  /** Those that Alipay+ heard of, though a failover then undid the revocation. */
  readonly falselyHeard = new Set();
  private readonly ids: Buffer;
  private readonly salt = randomBytes(12).toString('hex');

  constructor(readonly size) {
    this.told = new Uint8Array(size);
    this.heard = new Uint8Array(size);
    this.ids = Buffer.alloc(size * ID_LENGTH);
  }

  at(n) {
    return {
      customerId: `customer-${n >> 2}`,
      authClientId: isLeaving(n) ? LEAVING_MERCHANT : `client-${n % 1000}`,
      referenceMerchantId: `M${n % 1000}`,
      referenceAgreementId: String(n),
      merchantName: 'Lantern Music',
      accessToken: `${n}A${this.salt}`,
      accessTokenExpiryTime: '2099-01-31T10:00:00Z',
      refreshToken: `${n}R${this.salt}`,
    };
  }

  idOf(n) {
    return this.ids.toString('latin1', n * ID_LENGTH, (n + 1) * ID_LENGTH);
  }

  noteUnbound(n) {
    this.told[n] = 1;
    this.counts.told++;
  }

  noteHeard({ accessToken }) {
    const n = parseInt(accessToken, 10);
    this.counts[this.heard[n] ? 'repeatedNotices' : 'heard']++;
    this.heard[n] = 1;
  }

  writeCsv(path) {
    return pipeline(this.csvLines(), createWriteStream(path));
  }

  async learnIds(postgres) {
    for await (const { n, id } of this.stored(postgres)) {
      this.ids.write(id, n * ID_LENGTH, 'latin1');
    }
  }

  /** To be called between a promotion and the first write, which would hide what was undone. */
  async noteFalseNotices(postgres) {
    const unconfirmed = [];
    this.heard.forEach((isHeard, n) => isHeard && !this.told[n] && unconfirmed.push(this.idOf(n)));
    const live = await postgres.query(
      'SELECT id FROM authorizations WHERE id = ANY ($1) AND revoked_at IS NULL',
      [unconfirmed],
    );
    for (const { id } of live) this.falselyHeard.add(id);
  }

  /** How many of those that a client was told of are not revoked in this database. */
  async countLost(postgres) {
    let lost = 0;
    for await (const { n, isRevoked } of this.stored(postgres)) {
      if (this.told[n] && !isRevoked) lost++;
    }
    return lost;
  }

  /** Holds the database, and what Alipay+ heard, against what the clients were told. */
  async audit(postgres) {
    let [kept, wrongEventCounts, missingNotices] = [0, 0, 0];
    for await (const { n, isRevoked, events } of this.stored(postgres)) {
      if (this.told[n] && isRevoked) kept++;
      if (events !== Number(isRevoked)) wrongEventCounts++;
      if (this.told[n] && !this.heard[n]) missingNotices++;
    }
    return {
      'Revocations lost': this.counts.told - kept,
      'Tokens that worked after "unbound"': this.revived.size,
      'Notices missing': missingNotices,
      'Notices of a revocation that was undone': this.falselyHeard.size,
      'Wrong event counts': wrongEventCounts,
    };
  }

  private *csvLines() {
    yield `${Object.keys(this.at(0))}\n`;
    for (let n = 0; n < this.size; n++) yield `${Object.values(this.at(n))}\n`;
  }

  private async *stored(postgres) {
    let after = '00000000-0000-0000-0000-000000000000';
    while (after) {
      const rows = await postgres.query(
        `SELECT id, reference_agreement_id::int AS n, revoked_at IS NOT NULL AS "isRevoked",
                (SELECT count(*)::int FROM events
                 WHERE authorization_id = a.id AND type = 'authorization.revoked') AS events
         FROM authorizations AS a WHERE id > $1 ORDER BY id LIMIT ${PAGE}`,
        [after],
      );
      yield* rows;
      after = rows.at(-1)?.id;
    }
  }
}
