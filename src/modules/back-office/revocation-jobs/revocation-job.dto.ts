import { ApiProperty, IntersectionType } from '@nestjs/swagger';
import { Choice, Text } from '../../../platform';
import { PageQuery } from '../../../platform/http';
import { BulkFilterDto, RevokeDto, UNKNOWN_FIELDS } from '../back-office.dto';
import { JOB_STATES, type JobState, type RevocationJob } from './revocation-job.entity';

const STALLED_AFTER_MS = 10_000;

const NullableText = () => ApiProperty({ type: String, nullable: true });

export class RevocationJobDto extends IntersectionType(RevokeDto, BulkFilterDto) {
  @Text(36, {
    optional: true,
    description: 'A new UUIDv7 for the job. A repeat with the same id starts no second job.',
  })
  id?: string;
}

export class RevocationJobsQuery extends PageQuery {
  @Choice(JOB_STATES, { optional: true })
  state?: JobState;
}

class ShopCount {
  @ApiProperty() referenceMerchantId!: string;
  @ApiProperty() merchantName!: string;
  @ApiProperty() count!: number;
}

export class RevocationPreview {
  @ApiProperty({ description: 'How many unrevoked authorizations match.' })
  matched!: number;

  @ApiProperty({ description: 'How many usable auth codes match. A job ends those too.' })
  authCodes!: number;

  @ApiProperty({ type: [ShopCount], description: 'The 100 shops with the most, largest first.' })
  shops!: ShopCount[];

  @ApiProperty(UNKNOWN_FIELDS)
  unknownFields!: string[];
}

export class RevocationJobView {
  @ApiProperty({ format: 'uuid' }) id: string;
  @ApiProperty({ enum: JOB_STATES }) state: JobState;
  @NullableText() customerId: string | null;
  @NullableText() authClientId: string | null;
  @NullableText() referenceMerchantId: string | null;
  @ApiProperty(UNKNOWN_FIELDS) unknownFields: string[];
  @NullableText() reason: string | null;
  @ApiProperty() actor: string;
  @NullableText() operator: string | null;
  @ApiProperty({ description: 'How many were unrevoked when the job began.' }) matched: number;
  @ApiProperty({ description: 'How many this job has revoked.' }) revoked: number;

  @ApiProperty({ description: 'How many were left, as of the last step or the cancellation.' })
  remaining: number;

  @ApiProperty({
    description:
      'The job is running, but has revoked nothing for 10 s. Either no worker is running, or ' +
      'another database client has locked the records that are left.',
  })
  stalled: boolean;

  @ApiProperty() createdAt: Date;
  @ApiProperty({ type: Date, nullable: true }) finishedAt: Date | null;
  @NullableText() canceledBy: string | null;

  constructor(job: RevocationJob, now: Date) {
    this.id = job.id;
    this.state = job.state;
    this.customerId = job.customerId;
    this.authClientId = job.authClientId;
    this.referenceMerchantId = job.referenceMerchantId;
    this.unknownFields = job.unknownFields;
    this.reason = job.reason;
    this.actor = job.actor;
    this.operator = job.operator;
    this.matched = job.matched;
    this.revoked = job.revoked;
    this.remaining = job.remaining;
    this.stalled =
      job.state === 'RUNNING' && now.getTime() - job.progressedAt.getTime() > STALLED_AFTER_MS;
    this.createdAt = job.createdAt;
    this.finishedAt = job.finishedAt;
    this.canceledBy = job.canceledBy;
  }
}

export class CanceledJobView extends RevocationJobView {
  @ApiProperty({ description: 'Whether this call stopped the job.' }) changed!: boolean;
}
