const SECRET_NAME =
  /(^|_)(TOKEN|SECRET|PASS|PWD|PAT|KEY|CREDENTIALS?|AUTH)(_|$)|PASSW(OR)?D|PASSPHRASE|APIKEY|TOKEN$|SECRET$/i;
const NOT_A_SECRET_NAME =
  /^(OLD)?PWD$|^GIT_CONFIG_KEY_|PUBLIC|PUBLISHABLE|_(FILE|PATH|DIR|SOCK|URL|HOST|TYPE|MODE|METHOD|PROVIDER|NAME)$/i;
const PATH_OR_NUMBER = /^(~?\/[\w.-]+\/|[A-Z]:\\)|^\d{1,11}$/;
const URL_PASSWORD = /^[a-z][\w+.-]*:\/\/[^:@/]*:([^@/]+)@/i;
// Shorter values, such as `true`, would be found everywhere.
const SHORTEST = 8;

export interface Secret {
  name: string;
  value: string;
}

let known: Secret[] = secretsIn(process.env);

export function knownSecrets(): readonly Secret[] {
  return known;
}

/** Adds the secrets of variables that are not in ARC's own environment, such as an agent's `env`. */
export function learnSecrets(variables: Record<string, string | undefined>): void {
  known = longestFirst([...known, ...secretsIn(variables)]);
}

export function mask(text: string): string {
  return known.reduce((masked, { name, value }) => masked.replaceAll(value, () => `[secret ${name}]`), text);
}

function secretsIn(variables: Record<string, string | undefined>): Secret[] {
  const secrets = Object.entries(variables).flatMap(([name, value = ""]) =>
    secretParts(name, value).map((part) => ({ name, value: part })),
  );
  return longestFirst(secrets.filter(({ value }) => value.length >= SHORTEST));
}

function secretParts(name: string, value: string): string[] {
  const password = URL_PASSWORD.exec(value)?.[1];
  // `postgres://app:postgres@…` is a placeholder, and the word is all over such a project.
  if (password) return /^[a-z]+$/.test(password) ? [`:${password}@`] : [password];
  if (!SECRET_NAME.test(name) || NOT_A_SECRET_NAME.test(name) || PATH_OR_NUMBER.test(value)) return [];
  // Output is masked a line at a time, and an agent's lines are often JSON.
  const lines = value.split(/\r?\n/).filter((line) => !line.startsWith("-----"));
  return [...new Set(lines.flatMap((line) => [line.trim(), JSON.stringify(line.trim()).slice(1, -1)]))];
}

function longestFirst(secrets: Secret[]): Secret[] {
  return secrets.toSorted((a, b) => b.value.length - a.value.length);
}
