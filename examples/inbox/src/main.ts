import { runCli } from 'mpp-authorization-service';
import { InboxModule } from './inbox.module';

void runCli({ modules: [InboxModule] });
