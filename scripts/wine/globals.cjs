// Stands in for `@jest/globals`. run-test.cjs has made all of them global.
const { afterEach, beforeEach, describe, expect, test } = globalThis;
module.exports = { afterEach, beforeEach, describe, expect, test };
