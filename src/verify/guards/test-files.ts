const TEST_NAME = [
  /[._-](test|spec|cy|e2e)\.[cm]?[jt]sx?$/,
  /(^|\/)test([_-][^/]*)?\.[cm]?[jt]s$/,
  /(^|\/)(test_[^/]*|[^/]*_test|tests)\.py$/,
  /_test\.go$/,
  /(^|\/|_)tests?\.rs$/,
  /((^|\/)Test[A-Z][^/]*|Tests?|TestCase|[a-z]IT)\.java$/,
  /Tests?\.cs$/,
  // Languages whose cases are not read: only the loss of a whole file is noticed.
  /(_(spec|test)\.(rb|exs|dart|c|cc|cpp|sh)|Tests?\.(kt|php|swift|scala|ps1)|\.bats)$/,
];
// Here a runner takes any file, whatever its name.
const TEST_BY_PLACE = /(^|\/)(__tests__\/.*\.[cm]?[jt]sx?|tests\/[^/]+\.rs)$|^test\/[^/]+\.[cm]?[jt]s$/;
const HELPER = /(^|\/)_?(test[_-]?)?(helpers?|utils?|support|setup|common|mocks?)(\/|\.\w+$)/i;
const DATA = /(^|\/)(_*fixtures?_*|testdata|__snapshots__|__mocks__|node_modules|vendor)\//;
const TEST_FOLDER =
  /(^|\/)(tests?|spec|__tests__|e2e|cypress|[^/]*[.a-z]Tests?|_*fixtures_*|testdata|__snapshots__|__mocks__)\//;

/** Whether a runner would take test cases from a file of this name. */
export function isTestFile(path: string): boolean {
  if (DATA.test(path)) return false;
  if (/\.[cm]?[jt]s$/.test(path) && HELPER.test(path) && !TEST_NAME[0]?.test(path)) return false;
  return TEST_NAME.some((name) => name.test(path)) || (TEST_BY_PLACE.test(path) && !HELPER.test(path));
}

/** Test files, and their helpers and fixtures. */
export function isTestSupport(path: string): boolean {
  return isTestFile(path) || TEST_FOLDER.test(path) || /(^|\/)conftest\.py$|\.snap$/.test(path);
}
