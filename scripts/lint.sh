#!/usr/bin/env bash
# Run through ./weft lint, which configures the build whose commands clang-tidy reads.
set -euo pipefail
cd "$(dirname "${BASH_SOURCE[0]}")/.."

mapfile -t sources < <(find protocol server clients tests -name '*.h' -o -name '*.cpp' | sort)
[[ ${1:-} != --fix ]] || clang-format -i "${sources[@]}"
clang-format --dry-run --Werror "${sources[@]}"

npx --no eslint clients/web tests/web tests/released tests/platforms eslint.config.js
npx --no -- tsc -p jsconfig.json
npx --no -- tsc -p tests/released/jsconfig.json

scripts/check_layers.sh

# These are the build's own units, a folder at a time, so library headers are parsed once for each.
sed -n 's/^ *"file": "\(.*\)",\?$/\1/p' build/compile_commands.json | sort -u |
  xargs -d '\n' -n 1 -P "${JOBS:-2}" clang-tidy -p build --quiet 2> >(grep -v 'warnings\? generated' >&2)
echo "lint: ${#sources[@]} files are clean"
