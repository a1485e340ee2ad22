import js from "@eslint/js";
import typescript from "typescript-eslint";

const scriptGlobals = [
  "URLSearchParams",
  "process",
  "URL",
  "fetch",
  "console",
  "Buffer",
  "document",
  "window",
];

export default typescript.config(
  js.configs.recommended,
  ...typescript.configs.strict,
  {
    files: ["src/**"],
    rules: {
      // Users' text must reach the page only as text.
      "no-restricted-syntax": [
        "error",
        "JSXAttribute[name.name='dangerouslySetInnerHTML']",
        "MemberExpression[property.name=/^(innerHTML|outerHTML|insertAdjacentHTML)$/]",
      ],
    },
  },
  {
    files: ["**/*.js"],
    languageOptions: { globals: Object.fromEntries(scriptGlobals.map((name) => [name, false])) },
  },
);
