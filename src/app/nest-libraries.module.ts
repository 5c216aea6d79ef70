import { type DynamicModule, Module, type OnModuleInit, type Type } from '@nestjs/common';
import { ConfigModule } from '@nestjs/config';
import { DiscoveryModule, DiscoveryService, ModulesContainer } from '@nestjs/core';
import { ScheduleModule, type ScheduleModuleOptions, SchedulerRegistry } from '@nestjs/schedule';
import { modulesWithin, type NestModule, Settings } from '../platform';

/** A team's root module is out of `forRoot`'s sight. If it has a scheduler, ours runs no jobs. */
const UNLESS_TEAM_SCHEDULES = {
  inject: [ModulesContainer],
  useFactory(modules: ModulesContainer): ScheduleModuleOptions {
    const schedulers = [...modules.values()].filter((each) => each.hasProvider(SchedulerRegistry));
    const isAlone = schedulers.length === 1;
    return { cronJobs: isAlone, intervals: isAlone, timeouts: isAlone };
  },
};

/** Sets up `@nestjs/config` and `@nestjs/schedule`, unless one of the team's modules does. */
@Module({ imports: [DiscoveryModule] })
export class NestLibrariesModule implements OnModuleInit {
  constructor(
    private readonly discovery: DiscoveryService,
    private readonly settings: Settings,
  ) {}

  /** Calling a library's `forRoot` twice would run each job twice, or hide the team's settings. */
  static async forRoot({ environment }: Settings, modules: NestModule[]): Promise<DynamicModule> {
    const all = await modulesWithin(modules);
    // Only a module made by `forRoot` has the `global` property. One made by `forFeature` lacks it.
    const isSetUp = (library: Type) =>
      all.some((each) => 'global' in each && each.module === library);
    const config = { isGlobal: true, ignoreEnvFile: true, load: [() => ({ ...environment })] };
    return {
      module: NestLibrariesModule,
      imports: [
        ...(isSetUp(ScheduleModule) ? [] : [ScheduleModule.forRootAsync(UNLESS_TEAM_SCHEDULES)]),
        ...(isSetUp(ConfigModule) ? [] : [ConfigModule.forRoot(config)]),
      ],
    };
  }

  onModuleInit(): void {
    // With two schedulers, Nest may inject either registry, so both must hold the same jobs.
    const [registry, ...others] = this.instancesOf('SchedulerRegistry');
    for (const other of others) Object.assign(other, registry);

    // A one-off command must not start scheduled jobs, even if the team set the scheduler up.
    if (!this.settings.isCommand) return;
    for (const orchestrator of this.instancesOf('SchedulerOrchestrator')) {
      Object.assign(orchestrator, { onApplicationBootstrap: undefined });
    }
  }

  private instancesOf(name: string): object[] {
    const providers = this.discovery.getProviders().filter((provider) => provider.name === name);
    return providers.map(({ instance }) => instance as object);
  }
}
