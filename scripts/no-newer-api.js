// A lint rule that refuses what the oldest WebViews lack. It uses types, so it sees members, such as
// `node.replaceChildren()`, and options, such as `{ dateStyle }`, as well as globals.
const { api, html, javascript } = require('@mdn/browser-compat-data');
const { isTooNew } = require('./old-webviews');

const { builtins } = javascript;

/** MDN's entry for a TypeScript type's name: `ReadonlyArray` is `Array`, `typeof Intl` is `Intl`. */
function ownerNamed(typeName) {
  const name = typeName.replace(/^Readonly|Constructor$/g, '');
  return api[name] ?? builtins[name] ?? builtins.Intl[name];
}

/** The names of a type and of all that it inherits from, since MDN lists a member only once. */
function lineageOf(type) {
  if (type.isUnionOrIntersection()) return type.types.flatMap(lineageOf);
  const bases = (type.target ?? type).getBaseTypes() ?? [];
  const symbol = type.getSymbol();
  // Static members are in a type with no name, as in `declare var AbortSignal: { … }`.
  const variable = symbol?.declarations?.[0]?.parent.name?.text;
  return [(symbol?.name === '__type' ? variable : symbol?.name) ?? '', ...bases.flatMap(lineageOf)];
}

function featureOf(type, member) {
  const features = lineageOf(type).map((typeName) => {
    // MDN files an options object under the call that takes it.
    const call = /^(\w+)Options$/.exec(typeName)?.[1];
    const constructor = call && ownerNamed(call)?.[call];
    if (constructor) return constructor.options_parameter?.[`options_${member}_parameter`];
    if (call) return api.HTMLElement[call.toLowerCase()]?.[`options_${member}_parameter`];
    return ownerNamed(typeName)?.[member] ?? ownerNamed(typeName)?.[`${member}_static`];
  });
  return features.find(Boolean);
}

module.exports = {
  meta: { type: 'problem', messages: { tooNew: '{{name}} is too new for the oldest WebViews.' } },
  create(context) {
    const { program, esTreeNodeToTSNodeMap: nodes } = context.sourceCode.parserServices;
    const checker = program.getTypeChecker();
    const check = (node, name, feature) => {
      if (isTooNew(feature)) context.report({ node, messageId: 'tooNew', data: { name } });
    };
    const checkMember = (node, type) => {
      const owner = type && checker.getApparentType(checker.getNonNullableType(type));
      if (owner) check(node, node.name, featureOf(owner, node.name));
    };
    const typeOf = (node) => checker.getTypeAtLocation(nodes.get(node));

    return {
      'MemberExpression[computed=false]'({ object, property }) {
        checkMember(property, typeOf(object));
        if (object.name === 'window') check(property, property.name, api[property.name]);
      },
      'ObjectPattern > Property'({ parent, key }) {
        checkMember(key, typeOf(parent));
      },
      'ObjectExpression > Property'({ parent, key }) {
        checkMember(key, checker.getContextualType(nodes.get(parent)));
      },
      CallExpression({ callee, arguments: [tag] }) {
        const name = callee.name ?? callee.property?.name;
        if (/^(element|createElement)$/.test(name)) check(tag, tag.value, html.elements[tag.value]);
      },
      'Program:exit'(node) {
        const scope = context.sourceCode.getScope(node);
        const globals = [...scope.through, ...scope.variables.flatMap((one) => one.references)];
        for (const { identifier, isValueReference } of globals) {
          const { name } = identifier;
          if (isValueReference) {
            check(identifier, name, api[name] ?? api.Window[name] ?? builtins[name]);
          }
        }
      },
    };
  },
};
