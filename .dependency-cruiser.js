// The import rules. docs/architecture.md draws them.

/** The modules that other modules may import. */
const SHARED_MODULES = 'journal|authorizations|alipay-gateway|auth-notifications';
/** A folder of the platform may import only the ones before it. */
const PLATFORM_LAYERS = ['config', 'observability', 'database', 'http', 'auth', 'events'];

const forbid = (name, from, to) => ({ name, severity: 'error', from, to });

module.exports = {
  forbidden: [
    forbid('no cycles', {}, { circular: true }),
    forbid(
      'the platform imports only the platform',
      { path: '^src/platform/' },
      { path: '^src/', pathNot: '^src/platform/' },
    ),
    ...PLATFORM_LAYERS.slice(0, -1).map((layer, index) =>
      forbid(
        `${layer} imports no higher layer`,
        { path: `^src/platform/${layer}/` },
        { path: `^src/platform/(${PLATFORM_LAYERS.slice(index + 1).join('|')})/` },
      ),
    ),
    forbid(
      'a module imports only the platform and the shared modules',
      { path: '^src/modules/([^/]+)/', pathNot: `^src/modules/(webhooks|${SHARED_MODULES})/` },
      { path: '^src/', pathNot: `^src/(platform|modules/($1|${SHARED_MODULES}))/` },
    ),
    forbid(
      'a shared module imports only the platform and other shared modules',
      { path: `^src/modules/(${SHARED_MODULES})/` },
      { path: '^src/', pathNot: `^src/(platform|modules/(${SHARED_MODULES}))/` },
    ),
    forbid(
      'webhooks use only the public API, and the DNS look-up that all outbound calls share',
      { path: '^src/modules/webhooks/' },
      {
        path: '^src/',
        pathNot: ['^src/modules/webhooks/', '^src/(extension-api|platform/dns-lookup)\\.ts$'],
      },
    ),
    forbid('the app imports no tool', { path: '^src/app/' }, { path: '^src/tools/' }),
    forbid(
      'folders meet at index.ts',
      { path: '^src/(app|(?:modules|platform|tools)/[^/]+)/' },
      {
        path: '^src/(app|(?:modules|platform|tools)/[^/]+)/',
        pathNot: ['^src/$1/', '^src/(app|[^/]+/[^/]+)/index\\.ts$'],
      },
    ),
    forbid(
      'production loads no sandbox',
      { path: '^src/', pathNot: '^src/tools/(sandbox|simulator|testing)/' },
      { path: '^src/tools/(sandbox|simulator|testing)/', dynamic: false },
    ),
  ],
  options: { doNotFollow: { path: 'node_modules' }, tsPreCompilationDeps: true },
};
