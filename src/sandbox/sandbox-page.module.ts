import { type DynamicModule, Module } from '@nestjs/common';
import { EventsModule } from '../events';
import { Callers } from './callers';
import { SandboxControlsController } from './sandbox-controls.controller';
import { SandboxPageController } from './sandbox-page.controller';

@Module({
  imports: [EventsModule],
  controllers: [SandboxPageController, SandboxControlsController],
})
export class SandboxPageModule {
  static for(callers: Callers): DynamicModule {
    return { module: SandboxPageModule, providers: [{ provide: Callers, useValue: callers }] };
  }
}
