module.exports = () => globalThis.postgres?.discard();
