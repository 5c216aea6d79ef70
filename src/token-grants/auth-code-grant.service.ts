import { Injectable } from '@nestjs/common';
import { InjectRepository } from '@nestjs/typeorm';
import { In, LessThan, Repository } from 'typeorm';
import { AlipayRefusal, type AlipayRequestDto } from '../alipay-gateway';
import {
  Authorization,
  type ConsentDto,
  hashToken,
  RegistrationService,
  TokenVault,
} from '../authorizations';
import { EventsService } from '../events';
import { Clock, HousekeepingService } from '../platform';
import { AuthCode } from './auth-code.entity';
import type { IssuedAuthCode } from './token-grants.dto';
import { type Grant, TokenMint } from './token-mint';

const LIFETIME_SECONDS = 10 * 60;
/** Well past the repeat window of a code that was spent at its last moment. */
const KEPT_AFTER_EXPIRY_SECONDS = 3600;

class InvalidAuthCode extends AlipayRefusal {
  constructor() {
    super('INVALID_AUTHCODE', 'The auth code is unknown, expired or spent.');
  }
}

@Injectable()
export class AuthCodeGrantService {
  constructor(
    @InjectRepository(AuthCode) private readonly codes: Repository<AuthCode>,
    private readonly registrations: RegistrationService,
    private readonly events: EventsService,
    private readonly vault: TokenVault,
    private readonly mint: TokenMint,
    private readonly clock: Clock,
    housekeeping: HousekeepingService,
  ) {
    housekeeping.add('auth codes', (limit) => this.deleteLapsed(limit));
  }

  async issue(consent: ConsentDto): Promise<IssuedAuthCode> {
    const authCode = this.mint.authCode();
    const expiresAt = this.clock.inSeconds(LIFETIME_SECONDS);
    await this.codes.insert({ hash: hashToken('code', authCode), consent, expiresAt });
    return { authCode, expiresAt };
  }

  redeem(authCode: string, { acquirerId, authClientId }: AlipayRequestDto): Promise<Grant> {
    const hash = hashToken('code', authCode);
    return this.events.transaction(async (transaction) => {
      const lock = { mode: 'pessimistic_write' } as const;
      const code = await transaction.findOne(AuthCode, { where: { hash }, lock });
      if (!code) throw new InvalidAuthCode();
      const { consent, authorizationId: spentOn } = code;
      if (authClientId && authClientId !== consent.authClientId) throw new InvalidAuthCode();

      if (spentOn) {
        const made = await transaction.findOneOrFail(Authorization, {
          where: { id: spentOn },
          lock,
        });
        if (!this.mint.canRepeat(made, 1)) throw new InvalidAuthCode();
        return { customerId: made.customerId, pair: this.vault.open(made) };
      }
      if (code.expiresAt <= this.clock.now()) throw new InvalidAuthCode();

      const pair = this.mint.pair();
      const registration = Object.assign({ acquirerId }, consent, pair);
      const issue = this.mint.issueFor(acquirerId);
      const { id } = await this.registrations.register(registration, issue, transaction);
      await transaction.update(AuthCode, { hash }, { authorizationId: id });
      return { customerId: consent.customerId, pair };
    });
  }

  private async deleteLapsed(take: number): Promise<number> {
    const expiresAt = LessThan(this.clock.inSeconds(-KEPT_AFTER_EXPIRY_SECONDS));
    const lapsed = await this.codes.find({ select: { hash: true }, where: { expiresAt }, take });
    await this.codes.delete({ hash: In(lapsed.map(({ hash }) => hash)) });
    return lapsed.length;
  }
}
