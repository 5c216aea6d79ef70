import { Module } from '@nestjs/common';
import { TypeOrmModule } from '@nestjs/typeorm';
import { EventsModule } from '../../platform/events';
import { JournalModule } from '../journal';
import { AuthCode } from './auth-codes/auth-code.entity';
import { AuthCodesService } from './auth-codes/auth-codes.service';
import { EarlyCancellation } from './early-cancellations/early-cancellation.entity';
import { EarlyCancellationsService } from './early-cancellations/early-cancellations.service';
import { AuthorizationSearchService } from './records/authorization-search.service';
import { Authorization } from './records/authorization.entity';
import { AuthorizationsService } from './records/authorizations.service';
import { RecordEraser } from './records/record-eraser';
import { RecordReader } from './records/record-reader';
import { RecordWriter } from './registration/record-writer';
import { RegistrationController } from './registration/registration.controller';
import { RegistrationService } from './registration/registration.service';
import { RegistrationStore } from './registration/registration.store';
import { BulkRevocationService } from './revocation/bulk-revocation.service';
import { RevocationReporter } from './revocation/revocation-reporter';
import { RevocationService } from './revocation/revocation.service';
import { DamagedRecord } from './tokens/damaged-record.entity';
import { HeldTokensService } from './tokens/held-tokens.service';
import { KeyRotationService } from './tokens/key-rotation.service';
import { RefreshService } from './tokens/refresh.service';
import { TokenCipher } from './tokens/token-cipher';
import { TokenLookup } from './tokens/token-lookup';
import { Token } from './tokens/token.entity';

const exported = [
  // These read authorizations.
  AuthorizationsService,
  TokenLookup,
  // These begin and renew them.
  AuthCodesService,
  RegistrationService,
  RefreshService,
  // These end them.
  RevocationService,
  BulkRevocationService,
  EarlyCancellationsService,
  // These deal with what is left after the end.
  HeldTokensService,
  RecordEraser,
];

@Module({
  imports: [
    TypeOrmModule.forFeature([AuthCode, Authorization, DamagedRecord, EarlyCancellation, Token]),
    EventsModule,
    JournalModule,
  ],
  controllers: [RegistrationController],
  providers: [
    ...exported,
    AuthorizationSearchService,
    KeyRotationService,
    RecordWriter,
    RegistrationStore,
    TokenCipher,
    RecordReader,
    RevocationReporter,
  ],
  exports: exported,
})
export class AuthorizationsModule {}
