import { Injectable } from '@nestjs/common';
import { Clock, InvalidInput } from '../../../platform';
import { JournalGate } from '../../journal';
import { TokenConflict } from '../records/authorization.errors';
import { resolveConflict } from './conflict-rules';
import { RecordWriter, type TokenOrigin } from './record-writer';
import { CLOCK_SKEW_MS, type RegistrationDto } from './registration.dto';
import { RegistrationStore, retryOnTokenRace } from './registration.store';

/** Stores an authorization whose tokens were issued elsewhere. A repeat finds the same record. */
@Injectable()
export class RegistrationService {
  constructor(
    private readonly writer: RecordWriter,
    private readonly store: RegistrationStore,
    private readonly gate: JournalGate,
    private readonly clock: Clock,
  ) {}

  /** Throws `TokenConflict` if one of the tokens is already stored with other details. */
  async register(registration: RegistrationDto, origin: TokenOrigin) {
    const { createdAt } = registration;
    if (createdAt && createdAt.getTime() > this.clock.now().getTime() + CLOCK_SKEW_MS) {
      throw InvalidInput.of('createdAt', 'must not be in the future');
    }
    // A row that is written while `pg_restore` is at work can clash with one of the backup's.
    this.gate.assertOpen();
    const incoming = this.writer.prepare(registration);

    return retryOnTokenRace(async () => {
      const [stored] = await this.store.findStoredTokens([incoming]);
      if (!stored) {
        await this.store.insert([incoming], origin);
        return { id: incoming.id, isNew: true };
      }

      const canceled = await this.store.findCanceledEarly([incoming]);
      const resolution = resolveConflict(incoming, stored, canceled.includes(incoming));
      if (resolution.action === 'refuse') throw new TokenConflict(resolution.fields);
      if (resolution.action === 'revoke') await this.store.revoke([{ incoming, stored }], origin);
      return { id: stored.id, isNew: false };
    });
  }
}
