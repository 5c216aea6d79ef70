export { AccessLog, type Viewer } from './access-log';
export { Log } from './log';
export { nestLoggerFor } from './nest-logger';
export { SpanFlusher } from './span-flusher';
export { stdout } from './stdout';
export { Metrics } from './metrics';
export * from './tracing';
