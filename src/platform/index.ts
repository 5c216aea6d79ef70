// The basics that every module uses. `auth`, `database`, `events` and `http` are imported by name.

export * from './config';
export * from './observability';
export * from './validation';
export { type BackgroundTask, BackgroundTasks } from './background-tasks';
export { Clock } from './clock';
export { withDeadline } from './deadline';
export * from './errors';
export { isolatedLookup } from './dns-lookup';
export { Pacer, type StepOptions } from './pacer';
export { HousekeepingService } from './housekeeping.service';
export {
  type PersonalDataScope,
  type PersonalDataStore,
  PersonalDataStores,
} from './personal-data-stores';
export { metadataOf, modulesWithin, type NestModule } from './modules';
export { VERSION, WEB_ROOT } from './package';
export { type Platform, PlatformModule } from './platform.module';
export { markedEncoding } from './unicode';
