const TEST_NAMES = [
  /[._](test|spec|cy|e2e|e2e-spec)\.[cm]?[jt]sx?$/,
  /(^|\/)(test|test-[^/]*|[^/]*-(test|spec))\.[cm]?js$/,
  /(^|\/)(test_[^/]*|[^/]*_test|tests)\.py$/,
  /_test\.go$/,
  /(^|\/|_)tests?\.rs$/,
  /((^|\/)Test[A-Z][^/]*|Tests?|TestCase|[a-z]IT)\.java$/,
  /Tests?\.cs$/,
  // Languages whose cases are not read: only the loss of a whole file is noticed.
  /(_(spec|test)\.(rb|exs|dart|c|cc|cpp|sh)|Tests?\.(kt|php|swift|scala|ps1)|\.bats)$/,
];
// Here some runner takes a file whatever its name.
const TEST_PLACE =
  /(^|\/)(__tests__\/.*\.[cm]?[jt]sx?|test\/[^/]+\.[cm]?[jt]s|tests\/[^/]+\.rs|([Tt]ests?|[^/]*[.a-z]Tests?)\/.*\.cs)$/;
const HELPER = /(^|\/)_?(test[_-]?)?(helpers?|utils?|support|setup|common|mocks?|fixtures?)(\/|\.\w+$)/i;
const DATA = /(^|\/)(_*fixtures?_*|testdata|__snapshots__|__mocks__|node_modules|vendor)\/|^\.arc\//;
const TEST_FOLDER =
  /(^|\/)([Tt]ests?|__tests__|e2e|cypress|[^/]*[.a-z]Tests?|_*fixtures_*|testdata|__snapshots__|__mocks__)\/|^spec\//;
// These stand beside the code. A folder of such a name with a `src` of its own is a product.
const SUPPORT_NAME =
  /(^|\/)(test[_-]?(utils?|helpers?|support|setup|data)|setup[_-]?tests?|(jest|vitest|mocha)[._-]setup)(\/(?!src\/)|\.\w+$)/i;
const EXPECTED_OUTPUT = /(^|\/)goldens?\/|\.(snap|(golden|expected)(\.\w+)?|(approved|verified)\.(txt|json|xml|html))$/;

/** Whether a runner would take test cases from this file. */
export function isTestFile(path: string): boolean {
  return hasTestName(path) || (TEST_PLACE.test(path) && !HELPER.test(path) && !DATA.test(path));
}

/** Test files, and their helpers and fixtures. */
export function isTestSupport(path: string): boolean {
  return (
    isTestFile(path) ||
    [TEST_FOLDER, SUPPORT_NAME, EXPECTED_OUTPUT, /(^|\/)conftest\.py$/].some((name) => name.test(path))
  );
}

/** Fixtures, snapshots and what others wrote: files that only look like the project's own. */
export function isTestData(path: string): boolean {
  return DATA.test(path);
}

/** Whether the name alone makes it a test file, wherever it stands. */
export function hasTestName(path: string): boolean {
  const isNodeHelper = /(^|\/)test-[^/.]*\.[cm]?js$/.test(path) && HELPER.test(path);
  return TEST_NAMES.some((name) => name.test(path)) && !DATA.test(path) && !isNodeHelper;
}

/** Rust keeps tests beside the code, and Java and C# find them by annotation. */
export function mayHoldCases(path: string): boolean {
  if (DATA.test(path)) return false;
  return isTestFile(path) || path.endsWith(".rs") || (/\.(java|cs|[cm]?[jt]sx?)$/.test(path) && TEST_FOLDER.test(path));
}
