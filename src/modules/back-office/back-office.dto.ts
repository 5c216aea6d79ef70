import { ApiProperty, ApiPropertyOptional, IntersectionType } from '@nestjs/swagger';
import { AUTHORIZATION_STATUSES, type AuthorizationStatus } from '../authorizations';
import { PageQuery } from '../../platform/http';
import { Choice, Flag, Text } from '../../platform';

export class SearchQuery extends PageQuery {
  @Text(64, { optional: true })
  customerId?: string;

  @Text(64, { optional: true })
  authClientId?: string;

  @Text(64, { optional: true })
  referenceAgreementId?: string;

  @Choice(AUTHORIZATION_STATUSES, { optional: true })
  status?: AuthorizationStatus;
}

/** Needs `accessToken` or `term`, but not both. */
export class SecretSearchDto extends PageQuery {
  @Text(128, {
    optional: true,
    description: 'The current access token, or one that a refresh has replaced.',
  })
  accessToken?: string;

  @Text(256, {
    optional: true,
    description:
      'An access or refresh token, `id`, `customerId`, `referenceAgreementId`, `authClientId` or ' +
      "`referenceMerchantId`. It may also be a `customerId`, a space, and the wallet's Reference. " +
      'Quotes around it, or `Bearer` before it, are ignored.',
  })
  term?: string;

  @Flag({
    optional: true,
    description: 'With `term`: list live records first, then expired ones, then revoked ones.',
  })
  liveFirst?: boolean;
}

export class RevokeDto {
  @Text(256, { description: 'Sent to Alipay+, and kept in the history.' })
  reason!: string;

  @Text(64, {
    optional: true,
    description:
      'Who is doing this, for the history. It is ignored for a signed-in member of staff.',
  })
  operator?: string;
}

/** Needs `customerId` or `authClientId`. An authorization must match every id that is given. */
export class BulkFilterDto {
  @Text(64, { optional: true, refusesNull: true })
  customerId?: string;

  @Text(64, { optional: true, refusesNull: true })
  authClientId?: string;

  @Text(64, {
    optional: true,
    refusesNull: true,
    description: 'Limits it to one shop. Several shops can share an `authClientId`.',
  })
  referenceMerchantId?: string;
}

export class BulkRevocationDto extends IntersectionType(RevokeDto, BulkFilterDto) {
  @Flag({ optional: true, refusesNull: true })
  dryRun?: boolean;
}

export const UNKNOWN_FIELDS = {
  type: String,
  isArray: true,
  description:
    'The names of the given ids that no record or usable auth code has. They are probably mistyped.',
};

export class BulkRevocationResult {
  @ApiProperty() dryRun!: boolean;
  @ApiProperty({ description: 'Unrevoked authorizations that were found.' }) matched!: number;
  @ApiProperty() revoked!: number;

  @ApiProperty({ description: 'False when time ran out, or a record was locked. Call again.' })
  complete!: boolean;

  @ApiPropertyOptional({ description: 'When it is not complete: how many are still unrevoked.' })
  remaining?: number;

  @ApiPropertyOptional({
    type: [String],
    description:
      'When it is not complete: up to 100 records that another database client has locked.',
  })
  lockedIds?: string[];

  @ApiPropertyOptional(UNKNOWN_FIELDS)
  unknownFields?: string[];
}
