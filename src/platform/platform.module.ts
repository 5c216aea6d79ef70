import { type DynamicModule, Module } from '@nestjs/common';
import { TypeOrmModule } from '@nestjs/typeorm';
import type { DataSourceOptions } from 'typeorm';
import { WalletJwtVerifier } from './callers/wallet-jwt.verifier';
import { Clock } from './clock';
import { Settings } from './config/settings';
import { connectPool, databaseOptions, type Migration } from './database/data-source';
import { assertMigrated } from './database/migrator';
import { Sql } from './database/sql';
import { HousekeepingService } from './housekeeping.service';
import { RequestReporter } from './http/request-reporter';
import { JsonLogger } from './json-logger';
import { Metrics } from './metrics';
import { ProbesController } from './probes.controller';

export interface Platform {
  settings: Settings;
  logger: JsonLogger;
  clock: Clock;
}

@Module({})
export class PlatformModule {
  static forRoot({ settings, logger, clock }: Platform, migrations: Migration[]): DynamicModule {
    const database = TypeOrmModule.forRootAsync({
      useFactory: () => ({
        ...databaseOptions(settings.database.url, migrations),
        autoLoadEntities: true,
        toRetry: () => false,
      }),
      dataSourceFactory: async (options) => {
        const dataSource = await connectPool(options as DataSourceOptions, settings.database);
        await assertMigrated(dataSource).catch(async (error: unknown) => {
          await dataSource.destroy();
          throw error;
        });
        return dataSource;
      },
    });
    const providers = [
      { provide: Settings, useValue: settings },
      { provide: JsonLogger, useValue: logger },
      { provide: Clock, useValue: clock },
      HousekeepingService,
      Metrics,
      RequestReporter,
      Sql,
      WalletJwtVerifier,
    ];
    return {
      module: PlatformModule,
      global: true,
      imports: [database],
      controllers: [ProbesController],
      providers,
      exports: providers,
    };
  }
}
