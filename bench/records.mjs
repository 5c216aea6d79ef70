import { hash, randomBytes, randomInt } from 'node:crypto';
import { createWriteStream } from 'node:fs';
import { pipeline } from 'node:stream/promises';

export const PER_CUSTOMER = 4;
const MERCHANTS = 1000;
/** A prime that divides no table's size, so that stepping by it visits each record once. */
const STRIDE = 738_197;

/** `size` authorizations with random tokens, worked out from their number and never held. */
export class Records {
  #salt = randomBytes(16).toString('hex');
  #used = 0;

  constructor(size) {
    this.size = size;
  }

  get unusedCount() {
    return this.size - this.#used;
  }

  /** The same records, for a copy of their database. */
  copy() {
    const copy = new Records(this.size);
    [copy.#salt, copy.#used] = [this.#salt, this.#used];
    return copy;
  }

  at(n) {
    const digest = hash('sha256', `${this.#salt}${n}`).toUpperCase();
    const merchant = n % MERCHANTS;
    return {
      // A customer's records lie far apart, as they do when they were made on different days.
      customerId: `2088${String(n % (this.size / PER_CUSTOMER)).padStart(12, '0')}`,
      authClientId: `2188${String(merchant).padStart(12, '0')}`,
      referenceMerchantId: `M${merchant}`,
      merchantName: `Merchant ${merchant}`,
      accessToken: `28101003${digest.slice(0, 32)}`,
      accessTokenExpiryTime: '2099-01-31 10:00:00+08',
      refreshToken: `28101003${digest.slice(32)}`,
      refreshTokenExpiryTime: '2099-12-31 10:00:00+08',
    };
  }

  random(count) {
    return Array.from({ length: count }, () => this.at(randomInt(this.size)));
  }

  /** Scattered over the table, and never given before. */
  unused(count) {
    if (count > this.unusedCount) throw new Error('Too few records are left. Give more --rows.');
    return Array.from({ length: count }, () => this.at((this.#used++ * STRIDE) % this.size));
  }

  *batches(length = 5000) {
    for (let from = 0; from < this.size; from += length) {
      yield Array.from({ length: Math.min(length, this.size - from) }, (_, n) => this.at(from + n));
    }
  }

  async writeCsv(path) {
    const lines = function* (records) {
      yield `${Object.keys(records.at(0))}\n`;
      for (const batch of records.batches()) {
        yield batch.map((record) => `${Object.values(record)}\n`).join('');
      }
    };
    await pipeline(lines(this), createWriteStream(path));
  }
}
