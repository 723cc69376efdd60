const { testsNeedingX11 } = require('./scripts/jest/x11.cjs');

const shared = {
  transform: {
    '\\.[jt]sx?$': [
      '@swc/jest',
      { jsc: { target: 'es2022', transform: { react: { runtime: 'automatic' } } } },
    ],
  },
  // The DevTools instrument and ArkType are published as ESM only.
  transformIgnorePatterns: ['/node_modules/(?!@redux-devtools/|@ark/|ark)'],
  modulePathIgnorePatterns: ['<rootDir>/(dist|\\.cache|bench|examples)/'],
};

/** Tests import the library by its public names, and get its source. */
const fromSource = {
  '^electron-redux-comm$': '<rootDir>/lib/entries/index.ts',
  '^electron-redux-comm/testing/electron$': '<rootDir>/lib/entries/testing-electron.ts',
  '^electron-redux-comm/(\\w+)$': '<rootDir>/lib/entries/$1.ts',
  '^(\\.{1,2}/.*)\\.js$': ['$1.js', '$1'],
};

/**
 * Some of these files repeat, in a whole app, what other tests check one feature at a time. The
 * others spend most of their time restarting an app or waiting for timeouts.
 */
const SLOW_IN_ELECTRON = [
  'debugger-demo.test.ts',
  'debugger-tasks.test.ts',
  'demo.test.ts',
  'demo-layers.test.ts',
  'demo-restart.test.ts',
  'large-list.test.ts',
  'launch-app.test.ts',
  'launch-app-process.test.ts',
  'managed-windows-restart.test.ts',
  'managed-windows-sizes.test.ts',
  'migration.test.ts',
  'notes-example.test.ts',
  'tutorial.test.ts',
];

/** These count costs at large sizes, or repeat a history for each of its file operations. */
const SLOW_IN_MEMORY = [
  'linear-costs.test.ts',
  'message-sizes.test.ts',
  'restricted-cost.test.ts',
  'saved-crashes.test.ts',
  'table-costs.test.ts',
];

const unlessFullRun = (files) => (process.env.FULL_TESTS === '1' ? [] : files);

const inMemory = {
  ...shared,
  testEnvironment: '<rootDir>/scripts/jest/end-timers.cjs',
  testMatch: ['<rootDir>/tests/(unit|network)/**/*.test.ts?(x)'],
};

module.exports = {
  testTimeout: 60_000,
  projects: [
    {
      ...inMemory,
      displayName: 'unit',
      testPathIgnorePatterns: unlessFullRun(SLOW_IN_MEMORY),
      moduleNameMapper: fromSource,
    },
    {
      ...inMemory,
      displayName: 'oldest-peers',
      moduleNameMapper: fromSource,
      resolver: '<rootDir>/tests/support/oldest-peers.cjs',
      setupFiles: ['<rootDir>/scripts/jest/add-act.cjs'],
    },
    { ...shared, displayName: 'package', testMatch: ['<rootDir>/tests/package/**/*.test.ts'] },
    {
      ...shared,
      displayName: 'electron',
      testMatch: ['<rootDir>/tests/electron/**/*.test.ts'],
      testPathIgnorePatterns: [
        ...(process.platform === 'linux' ? [] : testsNeedingX11()),
        ...unlessFullRun(SLOW_IN_ELECTRON),
        ...(process.env.PINNED_ELECTRON === '25' ? ['modern.test.ts'] : []),
      ],
      moduleNameMapper: fromSource,
    },
  ],
};
