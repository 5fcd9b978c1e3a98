/** For runners that give no results: how each says that it ran no test, and how it says that it ran some. */
const WORDINGS: Record<string, [none: RegExp, some: RegExp]> = {
  unittest: [/^Ran 0 tests in /, /^Ran [1-9]\d* tests? in /],
  rspec: [/^0 examples, 0 failures$/, /^[1-9]\d* examples?, \d+ failures?/],
  phpunit: [/^No tests executed!/, /^(OK \([1-9]\d* tests?|Tests: [1-9]\d*, Assertions)/],
  dotnet: [
    /^No test (matches the given testcase filter|is available in)/,
    /^((Passed|Failed)! +- |Total tests: [1-9])/,
  ],
  maven: [
    /^(\[\w+\] )?(Tests run: 0, Failures: 0, Errors: 0|No tests to run\.|Tests are skipped\.)|^\[ERROR\] .*No tests (were executed|matching pattern)/,
    /^(\[\w+\] )?Tests run: [1-9]/,
  ],
  cargo: [/^test result: ok\. 0 passed; 0 failed/, /^test result: \w+\. (?!0 passed; 0 failed)/],
  go: [/^(ok {2}|\? {3})\t.*\[no (tests to run|test files)\]/, /^(ok {2}\t(?!.*\[no tests to run\])|FAIL\t)/],
};

const anyOf = (side: 0 | 1): RegExp =>
  new RegExp(
    Object.values(WORDINGS)
      .map((pair) => pair[side].source)
      .join("|"),
  );
const NONE = anyOf(0);
const SOME = anyOf(1);

/** Hears whether a command said that it ran no test. One module or package without tests does not say so for the rest. */
export class NoTests {
  #none = false;
  #some = false;

  add(line: string): void {
    this.#none ||= NONE.test(line);
    this.#some ||= SOME.test(line);
  }

  get said(): boolean {
    return this.#none && !this.#some;
  }

  get saidSomeRan(): boolean {
    return this.#some;
  }
}
