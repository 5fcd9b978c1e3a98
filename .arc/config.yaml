# How ARC checks a story when it works on its own repository. docs/configuration.md lists every key.
gates:
  lint: npm run lint
  typecheck: npm run typecheck
  test: npm test

setup: npm ci --ignore-scripts

# Changes here alter what ARC ships or how it is checked, so they wait for `arc approve`.
paths:
  askFirst: [".ci/**", "package.json", "prompts/**"]
