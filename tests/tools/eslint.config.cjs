const js = require("@eslint/js");
const globals = require("globals");

module.exports = [
  js.configs.recommended,
  { rules: { eqeqeq: "error", "no-var": "error", "prefer-const": "error", "no-eval": "error" } },
  { files: ["mappings/**"], languageOptions: { globals: globals.browser } },
  { ignores: ["mappings/**"], languageOptions: { globals: globals.node } },
];
