import js from "@eslint/js";
import globals from "globals";
import path from "node:path";
import typescript from "typescript-eslint";

const PROTOCOL = "adapter/dap/protocol";
const CAPABILITY = "emulator/capability";

/** What each folder may import besides itself and `support`. The first matching folder applies. */
const LAYERS = {
  extension: [PROTOCOL, CAPABILITY],
  cli: ["linter", "adapter", "emulator"],
  client: [PROTOCOL],
  linter: [CAPABILITY],
  [PROTOCOL]: [],
  "adapter/dap": ["adapter", CAPABILITY, "emulator/target", "emulator/peripherals"],
  "adapter/debugger": ["adapter/rtos", "adapter/symbols", "emulator"],
  "adapter/rtos": ["adapter/symbols", "emulator"],
  "adapter/symbols": [],
  emulator: [],
  support: [],
};

const within = (file, folder) => file === folder || file.startsWith(`${folder}/`);
const fromRoot = (file) => path.relative(import.meta.dirname, file).replaceAll(path.sep, "/");

/** Says why `layer` may not import `specifier`, or nothing if it may. */
function layerViolation(layer, importer, specifier) {
  if (specifier === "vscode" && layer !== "extension") return "Only the extension imports vscode.";
  if (specifier.startsWith("node:") && layer === "emulator") return "The emulator does no I/O.";
  if (!specifier.startsWith(".") || specifier.endsWith("/package.json")) return undefined;
  const imported = fromRoot(path.resolve(path.dirname(importer), specifier));
  const allowed = [layer, "support", ...LAYERS[layer]];
  if (allowed.some((folder) => within(imported, folder))) return undefined;
  return `${layer} may import only from ${allowed.join(", ")}.`;
}

const layers = {
  create(context) {
    const layer = Object.keys(LAYERS).find((folder) => within(fromRoot(context.filename), folder));
    const check = ({ source }) => {
      if (typeof source?.value !== "string") return;
      const message = layerViolation(layer, context.filename, source.value);
      if (message) context.report({ node: source, message });
    };
    return {
      "ImportDeclaration, ImportExpression, ExportNamedDeclaration, ExportAllDeclaration": check,
    };
  },
};

export default typescript.config(
  { ignores: ["dist", "test-results"] },
  js.configs.recommended,
  typescript.configs.recommended,
  {
    languageOptions: { globals: { ...globals.node, ...globals.mocha } },
    rules: {
      eqeqeq: "error",
      "@typescript-eslint/no-unused-vars": ["error", { argsIgnorePattern: "^_" }],
    },
  },
  {
    files: Object.keys(LAYERS).map((folder) => `${folder}/**/*.ts`),
    extends: [typescript.configs.recommendedTypeChecked],
    languageOptions: {
      parserOptions: { projectService: true, tsconfigRootDir: import.meta.dirname },
    },
    plugins: { project: { rules: { layers } } },
    rules: {
      "project/layers": "error",
      "@typescript-eslint/no-unused-vars": ["error", { argsIgnorePattern: "^_" }],
    },
  },
);
