module.exports = () => globalThis.postgres?.discard() ?? globalThis.template.drop();
