import { ApiProperty, ApiPropertyOptional } from '@nestjs/swagger';
import { Text } from '../../platform';

export const REASONS = [
  'UNKNOWN',
  'REVOKED',
  'REPLACED',
  'EXPIRED',
  'WRONG_CLIENT',
  'MISSING_SCOPE',
] as const;

export class TokenCheckDto {
  @Text(128)
  accessToken!: string;

  @Text(64, { optional: true, description: 'The merchant that the token must belong to.' })
  authClientId?: string;

  @Text(64, { optional: true, description: 'A scope that it must have: `AGREEMENT_PAY` to debit.' })
  scope?: string;

  @Text(64, {
    optional: true,
    description: 'The shop that it must belong to, or else `WRONG_CLIENT`.',
  })
  referenceMerchantId?: string;

  @Text(64, {
    optional: true,
    description: 'The payment that the check is for. It is only logged.',
  })
  paymentRequestId?: string;
}

/** The result for an inactive token has only a `reason`. An active one has the other fields. */
export class TokenCheckResult {
  @ApiProperty() active!: boolean;
  @ApiPropertyOptional({ enum: REASONS }) reason?: (typeof REASONS)[number];
  @ApiPropertyOptional() authorizationId?: string;
  @ApiPropertyOptional() customerId?: string;
  @ApiPropertyOptional() authClientId?: string;
  @ApiPropertyOptional() referenceMerchantId?: string;
  @ApiPropertyOptional({ type: [String] }) scopes?: string[];
  @ApiPropertyOptional() accessTokenExpiryTime?: Date;
}
