import { Module } from '@nestjs/common';
import { AuthNotificationsModule } from './modules/auth-notifications';
import { BackOfficeModule } from './modules/back-office';
import { ConsoleModule } from './modules/console';
import { ImportModule } from './modules/import';
import { JournalModule } from './modules/journal';
import { MerchantRevocationModule } from './modules/merchant-revocation';
import { PrivacyModule } from './modules/privacy';
import { TokenCheckModule } from './modules/token-check';
import { TokenGrantsModule } from './modules/token-grants';
import { WalletUnbindingModule } from './modules/wallet-unbinding';
import { WebhooksModule } from './modules/webhooks';

/** Lists what the service does. `app/` adds the platform and a team's modules to this. */
@Module({
  imports: [
    TokenCheckModule,
    MerchantRevocationModule,
    WalletUnbindingModule,
    BackOfficeModule,
    JournalModule,
    PrivacyModule,
    ConsoleModule,
    ImportModule,
    TokenGrantsModule,
    AuthNotificationsModule,
    WebhooksModule,
  ],
})
export class AppModule {}
