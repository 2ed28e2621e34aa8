// An ESLint rule that refuses what the oldest supported browsers lack, by MDN's data.
// It has no types, so it knows a method by its name: one that nothing had at the floor is refused.
// An optional call, `a.b?.()`, passes, and so do the names that are given as options.
import { createRequire } from "node:module";

const require = createRequire(import.meta.url);
/** @type {any} */
const { api, javascript, webassembly } = require("@mdn/browser-compat-data");
/** @type {string[]} */
const FLOOR = require("../package.json").browserslist;
const INTERFACES = { ...api, ...javascript.builtins, ...webassembly.api };

/**
 * @param {any} feature
 * @returns {string[]} the browsers of the floor that lack it
 */
function lacking(feature) {
  return FLOOR.filter((browser) => {
    const [name, version] = browser.split(" ");
    const statements = [feature.__compat.support[name]].flat();
    const plain = statements.filter(({ flags, prefix, alternative_name }) => !flags && !prefix && !alternative_name);
    const hadIt = (/** @type {any} */ { version_added }) =>
      parseFloat(String(version_added).replace("≤", "")) <= parseFloat(version);
    return !plain.some(hadIt);
  });
}

/** @type {(owner: any, name: string) => any} */
const memberOf = (owner, name) => (owner && Object.hasOwn(owner, name) ? owner[name] : undefined);

/** @type {import("eslint").Rule.RuleModule} */
export const floorRule = {
  meta: { schema: { type: "array", items: { type: "string" } } },
  create(context) {
    /** @type {(node: any, features: any[]) => void} */
    function check(node, features) {
      const gaps = features.filter(Boolean).map(lacking);
      if (gaps.length === 0 || gaps.some((browsers) => browsers.length === 0)) return;
      context.report({ node, message: `${node.name} is missing from ${gaps[0].join(", ")}` });
    }

    return {
      Program(program) {
        for (const { name, references } of context.sourceCode.getScope(program).variables) {
          const features = [memberOf(INTERFACES, name), memberOf(api.Window, name)];
          for (const { identifier } of references) check(identifier, features);
        }
      },
      "CallExpression[optional=false] > MemberExpression.callee[computed=false]"(/** @type {any} */ member) {
        const named = member.object.name && memberOf(INTERFACES, member.object.name);
        const owners = named ? [named] : Object.values(INTERFACES);
        const { name, type } = member.property;
        const features = owners.map((owner) =>
          memberOf(owner, named && owner[`${name}_static`] ? `${name}_static` : name),
        );
        if (type === "Identifier" && !context.options.includes(name)) check(member.property, features);
      },
    };
  },
};
