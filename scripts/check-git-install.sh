#!/usr/bin/env bash
# Installs the last commit from a git URL, as a user would, and runs its demo. npm builds it in a clone of its own.
set -euo pipefail

checkout=$(cd "$(dirname "$0")/.." && pwd)
folder=$(mktemp -d)
trap 'rm -rf "$folder"' EXIT
cd "$folder"

echo '{ "private": true }' >package.json
npm install --no-audit --no-fund "git+file://$checkout#$(git -C "$checkout" rev-parse HEAD)"
TMPDIR=$folder node_modules/.bin/arc demo
