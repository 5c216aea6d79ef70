import { type DynamicModule, Module } from '@nestjs/common';
import { BackgroundTasks } from './background-tasks';
import { Clock } from './clock';
import { Settings } from './config/settings';
import { SettingsReader } from './config/settings-reader';
import { HousekeepingService } from './housekeeping.service';
import { AccessLog } from './observability/access-log';
import { Log } from './observability/log';
import { Metrics } from './observability/metrics';
import { Pacer } from './pacer';
import { PersonalDataStores } from './personal-data-stores';

export interface Platform {
  settings: Settings;
  log: Log;
  clock: Clock;
}

@Module({})
export class PlatformModule {
  static forRoot({ settings, log, clock }: Platform): DynamicModule {
    const providers = [
      { provide: Settings, useValue: settings },
      { provide: Log, useValue: log },
      { provide: Clock, useValue: clock },
      AccessLog,
      BackgroundTasks,
      HousekeepingService,
      Metrics,
      Pacer,
      PersonalDataStores,
      SettingsReader,
    ];
    return {
      module: PlatformModule,
      global: true,
      providers,
      exports: providers,
    };
  }
}
