#!/usr/bin/env bash
# Checks each workflow in the manual with actionlint.
set -euo pipefail
folder=$(mktemp -d)
trap 'rm -rf "$folder"' EXIT

awk -v folder="$folder" '/^```$/ { file = "" } file { print > file } /^```yaml$/ { file = folder "/" ++count ".yml" }' \
  "$(dirname "$0")/../docs/pull-requests.md"
actionlint "$folder"/*.yml
