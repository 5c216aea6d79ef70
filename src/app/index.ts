export { bootstrap, startApp } from './bootstrap';
export {
  MppAuthorizationModule,
  platformFor,
  rootModule,
  type ServiceOptions,
} from './mpp-authorization.module';
