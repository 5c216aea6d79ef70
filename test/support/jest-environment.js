// Jest normally gives each spec file a JavaScript context of its own, with its own Array, Error and
// Promise. The modules that jest-runtime.js shares would not recognise those, so this environment
// runs the specs in the worker's own context. A spec must therefore undo what it does to a global.
const vm = require('node:vm');
const { ModernFakeTimers } = require('@jest/fake-timers');
const { ModuleMocker } = require('jest-mock');

// Jest insists on a context. Without one, Node compiles a module for the current context.
const WORKER_CONTEXT = vm.createContext();
const { compileFunction } = vm;
vm.compileFunction = (code, parameters, { parsingContext, ...options } = {}) =>
  compileFunction(code, parameters, {
    ...options,
    ...(parsingContext !== WORKER_CONTEXT && { parsingContext }),
  });

module.exports = class WorkerEnvironment {
  global = globalThis;
  moduleMocker = new ModuleMocker(globalThis);
  // Jest replaces these two for each spec file.
  #console = console;
  #exit = process.exit;

  constructor({ projectConfig }) {
    this.fakeTimersModern = new ModernFakeTimers({ config: projectConfig, global: globalThis });
    // This is Jest's name for its legacy timers, but it also takes null to mean "torn down".
    this.fakeTimers = this.fakeTimersModern;
  }

  getVmContext() {
    return WORKER_CONTEXT;
  }

  exportConditions() {
    return ['node', 'require', 'default'];
  }

  async setup() {}

  async teardown() {
    this.moduleMocker.restoreAllMocks();
    this.fakeTimersModern.dispose();
    globalThis.console = this.#console;
    process.exit = this.#exit;
    // Jest keeps the listeners of the finished file here.
    delete globalThis[Symbol.for('EVENT_HANDLERS')];
  }
};
