import { type DynamicModule, Module } from '@nestjs/common';
import { ModulesContainer } from '@nestjs/core';
import { TypeOrmModule } from '@nestjs/typeorm';
import { DataSource, type DataSourceOptions } from 'typeorm';
import { Settings } from '../config';
import { SetupError } from '../errors';
import type { NestModule } from '../modules';
import { Log } from '../observability';
import { ConnectionQuota } from './connection-quota';
import { connect, databaseOptions, poolOf } from './data-source';
import { Database } from './database';
import { assertMigrated, migrationsOf } from './migrator';
import { guardPool } from './pool-guards';
import { poolConfig, poolSizes, timeoutsFor } from './pools';
import { openReservedPools } from './reserved-pools';

const providers = [
  ConnectionQuota,
  {
    provide: Database,
    inject: [DataSource, Settings, Log],
    useFactory: async (shared: DataSource, settings: Settings, log: Log) =>
      new Database(shared, await openReservedPools(shared, settings, log), settings),
  },
];

/** Opens the shared pool, which is Nest's default `DataSource`, and the reserved pools beside it. */
@Module({ providers, exports: providers })
export class DatabaseModule {
  static forRoot(settings: Settings, log: Log, teamModules: NestModule[]): DynamicModule {
    const { database } = settings;
    const typeOrm = TypeOrmModule.forRootAsync({
      inject: [ModulesContainer],
      useFactory: async (modules: ModulesContainer) => {
        assertOneDefault(modules);
        return {
          ...databaseOptions(database.url, await migrationsOf(teamModules)),
          extra: {
            ...poolConfig(database.url, timeoutsFor(settings)),
            max: poolSizes(database).shared,
          },
          autoLoadEntities: true,
          toRetry: () => false,
        };
      },
      dataSourceFactory: (options) => open(options as DataSourceOptions, database.timeoutMs, log),
    });
    return { module: DatabaseModule, global: true, imports: [typeOrm] };
  }
}

/** With two default data sources, each repository would get whichever one Nest found first. */
function assertOneDefault(modules: ModulesContainer): void {
  const cores = [...modules.values()].filter(({ name }) => name === 'TypeOrmCoreModule');
  if (cores.filter(({ providers }) => providers.has(DataSource)).length === 1) return;
  throw new SetupError(
    'A module calls TypeOrmModule.forRoot without a name, and the default DataSource is ours. ' +
      "To share it, use only forFeature. For another database, give forRoot a name: { name: 'ledger' }.",
  );
}

async function open(options: DataSourceOptions, timeoutMs: number, log: Log): Promise<DataSource> {
  const dataSource = await connect(options);
  guardPool(poolOf(dataSource), timeoutMs, log);
  await assertMigrated(dataSource).catch(async (error: unknown) => {
    await dataSource.destroy();
    throw error;
  });
  return dataSource;
}
