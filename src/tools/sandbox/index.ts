export * from '../simulator';
export { backUp } from './backup';
export { playDemo } from './demo';
export { EmbeddedPostgres } from './embedded-postgres';
export { LocalService } from './local-service';
export { startSandbox } from './sandbox';
