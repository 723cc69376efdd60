import js from '@eslint/js';
import { defineConfig, globalIgnores } from 'eslint/config';
import globals from 'globals';
import tseslint from 'typescript-eslint';

const PURE = ['errors', 'values', 'libraries', 'filter', 'patch', 'codec'];
const FEATURES = ['shared', 'rpc', 'persist', 'machine', 'windows', 'toolkit', 'table', 'debugger'];
const BELOW_STORE = [...PURE, 'link', 'replica', 'query'];
const CORE = [...BELOW_STORE, 'router', 'store'];
const BELOW_TESTING = [...CORE, ...FEATURES, 'react', 'electron'];
const BELOW_ENTRIES = [...BELOW_TESTING, 'testing'];

/** Imports in lib/ point one way. Each row is some parts of it, and the parts they may import. */
const DIRECTIONS = [
  [PURE, PURE],
  [['link'], PURE],
  [
    ['router', 'replica', 'query'],
    [...PURE, 'link'],
  ],
  [['store'], BELOW_STORE],
  [FEATURES, CORE],
  [
    ['react', 'electron'],
    [...CORE, ...FEATURES],
  ],
  [['testing'], BELOW_TESTING],
  [['entries'], BELOW_ENTRIES],
];

/** The folders of lib/store. Each may import those of the rows above its own, and `merge-into-state.ts`. */
const STORE_FLOORS = [
  ['slice'],
  ['dispatching'],
  ['global-actions', 'publishing', 'subscribing', 'sync'],
  ['inspecting'],
  ['enhancer'],
];

const ELECTRON_AS_VALUE = {
  regex: '^electron(/|$)',
  allowTypeImports: true,
  message: 'Only lib/electron may load Electron: the rest must run in any process, and in Jest.',
};

// typescript-eslint's own rule also asks for types on inner functions that get them from context.
const EXPORT_WITHOUT_RETURN_TYPE = {
  selector: [
    ':matches(ExportNamedDeclaration, ExportDefaultDeclaration) > :function:not([returnType])',
    'ExportNamedDeclaration > * > VariableDeclarator:not([id.typeAnnotation]) > :function:not([returnType])',
  ].join(),
  message: 'Give an exported function an explicit return type.',
};

function restrictImports(files, patterns) {
  return { files, rules: { 'no-restricted-imports': ['error', { patterns }] } };
}

function holdDirection(part, allowed, { files, pattern } = {}) {
  const forbidden = [...BELOW_ENTRIES, 'entries'].filter(
    (other) => other !== part && !allowed.includes(other),
  );
  const againstDirection = {
    // The package's own name is a way round to the entries.
    regex: `^((\\.\\./)+(${forbidden.join('|')})(/|\\.js$|$)|electron-redux-comm)`,
    message: `lib/${part} may import only from: ${allowed.join(', ')}.`,
  };
  return restrictImports(
    files ?? [`lib/${part}.ts`, `lib/${part}/**`],
    [againstDirection, part !== 'electron' && ELECTRON_AS_VALUE, pattern].filter(Boolean),
  );
}

function holdFloor(folder, floor) {
  const below = STORE_FLOORS.slice(0, floor).flat();
  const pattern = {
    regex: `^\\.\\./(${STORE_FLOORS.slice(floor).flat().join('|')})/`,
    message: `Of lib/store, ${folder}/ may import only: ${['merge-into-state.ts', ...below].join(', ')}.`,
  };
  return holdDirection('store', BELOW_STORE, { files: [`lib/store/${folder}/**`], pattern });
}

export default defineConfig(
  globalIgnores(['**/dist/', 'examples/*/out/', '.cache/', 'coverage/']),
  js.configs.recommended,
  tseslint.configs.recommended,
  {
    rules: {
      eqeqeq: ['error', 'always', { null: 'ignore' }],
      '@typescript-eslint/consistent-type-imports': ['error', { disallowTypeAnnotations: false }],
      '@typescript-eslint/no-unused-vars': [
        'error',
        { argsIgnorePattern: '^_', ignoreRestSiblings: true },
      ],
    },
  },
  { files: ['**/*.{js,cjs,mjs}'], languageOptions: { globals: globals.node } },
  { files: ['bench/**/page.js'], languageOptions: { globals: globals.browser } },
  { files: ['**/*.{js,cjs}'], rules: { '@typescript-eslint/no-require-imports': 'off' } },
  {
    files: ['**/*.{ts,tsx,cts,mts}'],
    ignores: ['tests/**'],
    rules: { 'no-restricted-syntax': ['error', EXPORT_WITHOUT_RETURN_TYPE] },
  },

  {
    files: ['lib/**/*.ts', 'debugger/**/*.{ts,tsx}'],
    // A new kind of message must be handled by name, even in a switch that has a default case.
    languageOptions: { parserOptions: { projectService: true } },
    rules: { '@typescript-eslint/switch-exhaustiveness-check': 'error' },
  },

  restrictImports(['lib/**'], [ELECTRON_AS_VALUE]),
  DIRECTIONS.flatMap(([parts, allowed]) => parts.map((part) => holdDirection(part, allowed))),
  STORE_FLOORS.flatMap((folders, floor) => folders.map((folder) => holdFloor(folder, floor))),
  // A file beside the folders reaches them by `./`, which the patterns above don't see.
  restrictImports(
    ['lib/errors.ts'],
    [
      { regex: `^\\./(?!(${PURE.join('|')})\\b)`, message: 'lib/errors.ts must stay pure.' },
      ELECTRON_AS_VALUE,
    ],
  ),
  {
    files: ['lib/entries/**'],
    rules: {
      'no-restricted-syntax': [
        'error',
        {
          selector: 'Program > :not(ExportAllDeclaration, ExportNamedDeclaration[source])',
          message: 'An entry file only re-exports.',
        },
      ],
    },
  },
  restrictImports(
    ['test-app/**'],
    [{ regex: '^(\\.\\./)+(lib|dist)/', message: 'The demo imports the package by its name.' }],
  ),
);
