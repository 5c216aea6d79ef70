import { IntersectionType } from '@nestjs/swagger';
import { HttpsUrl, Text, TextList, Timestamp } from '../../../platform';

/**
 * Who agreed to what, with which merchant. To add a field, also add it to a migration, the
 * `Authorization` entity and view, `consentFields`, `RecordWriter` and the importer's `FIELDS`.
 * If it can hold personal data, `RecordEraser` must clear it.
 */
export class ConsentDto {
  @Text(64, { description: "The `sub` of the customer's sign-in tokens." })
  customerId!: string;

  @Text(64)
  authClientId!: string;

  @Text(32)
  referenceMerchantId!: string;

  @Text(256)
  merchantName!: string;

  @HttpsUrl({ optional: true })
  merchantLogoUrl?: string;

  @HttpsUrl({ optional: true, description: 'Where the customer can unbind at the merchant.' })
  merchantAccountUrl?: string;

  @Text(64, { optional: true })
  acquirerId?: string;

  @Text(64, { optional: true })
  referenceAgreementId?: string;

  @TextList(16, 64, { optional: true, description: '`AGREEMENT_PAY` by default.' })
  scopes?: string[];
}

export class TokenPairDto {
  @Text(128)
  accessToken!: string;

  @Timestamp()
  accessTokenExpiryTime!: Date;

  @Text(128, { optional: true })
  refreshToken?: string;

  @Timestamp({ optional: true, description: 'Without it, the refresh token does not expire.' })
  refreshTokenExpiryTime?: Date;
}

/** How far another system's clock may run ahead of this service's clock. */
const CLOCK_SKEW_MS = 5 * 60_000;

export function isInFuture(time: Date | null | undefined, now: Date): boolean {
  return Number(time) > now.getTime() + CLOCK_SKEW_MS;
}

export class RegistrationDto extends IntersectionType(ConsentDto, TokenPairDto) {
  @Timestamp({ optional: true, description: 'When the customer agreed. Now by default.' })
  createdAt?: Date;
}
