export type { AlipaySimulator, Answer, Behaviour, Binding, Exchange, Reply } from '../sandbox';
export type { TestClock } from './test-clock';
export { startTestService, type TestService } from './test-service';
