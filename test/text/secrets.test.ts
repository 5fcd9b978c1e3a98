import { expect, test } from "vitest";
import { learnSecrets, mask } from "../../src/text/secrets.ts";

test.each([
  ["DEPLOY_TOKEN", "value-of-a-token"],
  ["AWS_SECRET_ACCESS_KEY", "wJal/rXUtn+FEMI"],
  ["PGPASSWORD", "pa$$&word'1"],
  ["npm_config__authToken", "npm-0123456789"],
])("the value of %s is masked", (name, value) => {
  learnSecrets({ [name]: value });
  expect(mask(`a ${value} b`)).toBe(`a [secret ${name}] b`);
});

test.each([
  ["USE_TOKEN", "true"],
  ["GIT_AUTHOR_NAME", "Release Robot"],
  ["SSH_AUTH_SOCK", "/run/user/agent.sock"],
  ["GOOGLE_APPLICATION_CREDENTIALS", "/etc/keys/app.json"],
  ["KEYBOARD_LAYOUT", "international"],
  ["MAX_TOKEN", "100000000"],
])("the value of %s is left alone", (name, value) => {
  learnSecrets({ [name]: value });
  expect(mask(value)).toBe(value);
});

test("of a URL only the password is masked, and of a key each line, also inside JSON", () => {
  learnSecrets({
    DATABASE_URL: "postgres://app:s3cr3t-pass@db/shop",
    SIGNING_KEY: 'first-line-of-it\nsecond"line-of-it',
  });
  expect(mask("postgres://app:s3cr3t-pass@db/shop")).toBe("postgres://app:[secret DATABASE_URL]@db/shop");
  expect(mask(JSON.stringify('second"line-of-it'))).toBe('"[secret SIGNING_KEY]"');
});
