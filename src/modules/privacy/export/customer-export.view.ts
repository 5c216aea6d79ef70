import { ApiProperty, IntersectionType } from '@nestjs/swagger';
import { DeliveryAction, DeliveryView } from '../../../platform/events';
import { NOTICE_STATE, Receipt } from '../../auth-notifications';
import { AuthorizationView } from '../../authorizations';

export class ExportedEvent {
  @ApiProperty() id!: string;
  @ApiProperty() type!: string;
  @ApiProperty() occurredAt!: Date;
  @ApiProperty() source!: string;
  @ApiProperty() actor!: string;
  @ApiProperty({ type: String, nullable: true }) operator!: string | null;
  @ApiProperty({ type: String, nullable: true }) reason!: string | null;
}

export class ExportedAuthorization extends IntersectionType(AuthorizationView) {
  @ApiProperty({ type: Date, nullable: true }) lastRefusedAt!: Date | null;
  @ApiProperty({ type: String, nullable: true }) lastRefuseReason!: string | null;

  @ApiProperty(NOTICE_STATE) authNotify!: string;
  @ApiProperty({ type: [Receipt] }) receipts!: Receipt[];

  @ApiProperty({ type: [ExportedEvent], description: 'Oldest first.' })
  history!: ExportedEvent[];

  @ApiProperty({ type: [DeliveryView] })
  deliveries!: DeliveryView[];

  @ApiProperty({ type: [DeliveryAction] })
  deliveryActions!: DeliveryAction[];
}

export class CustomerExport {
  @ApiProperty() customerId!: string;
  @ApiProperty() exportedAt!: Date;

  @ApiProperty({ type: [ExportedAuthorization], description: 'Newest first.' })
  authorizations!: ExportedAuthorization[];

  @ApiProperty({
    type: 'object',
    additionalProperties: { type: 'array', items: { type: 'object' } },
    description: 'What other stores hold, such as `authCodes` and `consultations`.',
  })
  related!: Record<string, object[]>;
}
