// Jest normally loads every module afresh for each spec file, which takes seconds for Nest, TypeORM
// and the service. This runtime has Node load src/, dist/ and the packages, once for each worker.
// Specs and their helpers still load afresh. `jest.mock` cannot replace a shared module.
const { existsSync, readFileSync, statSync } = require('node:fs');
const { createRequire } = require('node:module');
const { dirname, join, resolve, sep } = require('node:path');
const { default: Runtime } = require('jest-runtime');

const ROOT = join(__dirname, '../..');
const SHARED_FOLDERS = ['src', 'dist'].map((folder) => join(ROOT, folder, sep));
const sourceMaps = new Map();

/** The build has compiled a source file already, unless the file has changed since. */
function fromBuild(path) {
  const built = path.replace(...SHARED_FOLDERS).replace(/ts$/, 'js');
  if (!existsSync(built) || statSync(built).mtimeMs < statSync(path).mtimeMs) return undefined;
  return { code: readFileSync(built, 'utf8'), sourceMapPath: `${built}.map` };
}

module.exports = class SharingRuntime extends Runtime {
  constructor(config, environment, resolver, transformer, ...rest) {
    super(config, environment, resolver, transformer, ...rest);
    this.resolver = resolver;
    for (const [path, map] of sourceMaps) this.getSourceMaps().set(path, map);
    require.extensions['.ts'] = (module, path) => {
      const { code, sourceMapPath } =
        fromBuild(path) ?? transformer.transform(path, { instrument: false });
      for (const maps of [sourceMaps, this.getSourceMaps()]) maps.set(path, sourceMapPath);
      module._compile(code, path);
    };
  }

  requireModuleOrMock(from, name) {
    const target = this.resolver.resolveStubModuleName(from, name, { conditions: [] }) ?? name;
    const isPackage = !/^(\.|\/|@jest\/)/.test(target);
    const path = resolve(dirname(from), target) + sep;
    return isPackage || SHARED_FOLDERS.some((folder) => path.startsWith(folder))
      ? createRequire(from)(target)
      : super.requireModuleOrMock(from, name);
  }

  /** Nest keeps one list of entities for the process, so the entities that a spec declared must go. */
  teardown() {
    super.teardown();
    const list = require.cache[require.resolve('@nestjs/typeorm/dist/entities-metadata.storage')];
    const entities = list?.exports.EntitiesMetadataStorage.getEntitiesByDataSource('default') ?? [];
    const shared = Object.values(require.cache).filter(({ id }) => /\.entity\.[jt]s$/.test(id));
    const isShared = (entity) => shared.some(({ exports }) => exports[entity.name] === entity);
    entities.splice(0, Infinity, ...entities.filter(isShared));
  }
};
