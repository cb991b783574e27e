#!/usr/bin/env bash
# Run through ./weft lint, which configures the build whose commands clang-tidy reads.
set -euo pipefail
cd "$(dirname "${BASH_SOURCE[0]}")/.."

mapfile -t sources < <(find protocol server clients tests -name '*.h' -o -name '*.cpp' | sort)
[[ ${1:-} != --fix ]] || clang-format -i "${sources[@]}"
clang-format --dry-run --Werror "${sources[@]}"

npx --no eslint clients/web tests/web eslint.config.js
npx --no -- tsc -p jsconfig.json

# Includes point one way: each folder may include itself and what its line names.
below_instruments="base dsp media space params"
declare -A may_include=(
  [server/base]=""
  [protocol]="base"
  [server/dsp]="base"
  [server/media]="base"
  [server/space]="base dsp"
  [server/params]="base"
  [server/instruments]="$below_instruments"
  [server/engine]="$below_instruments instruments"
  [server/control]="$below_instruments instruments engine protocol"
  [server/net]="base protocol control"
  [server/device]="$below_instruments engine protocol control"
  [clients/weftctl]="base protocol clients"
  [clients/washi_trainer]="base media clients"
)
for folder in "${!may_include[@]}"; do
  allowed="${folder##*/} ${may_include[$folder]}"
  if grep -rnE '^#include "[a-z]+/' "$folder" | grep -vE "#include \"(${allowed// /|})/"; then
    echo "lint: $folder may include only: $allowed" >&2
    exit 1
  fi
done

# These are the build's own units, a folder at a time, so library headers are parsed once for each.
sed -n 's/^ *"file": "\(.*\)",\?$/\1/p' build/compile_commands.json | sort -u |
  xargs -d '\n' -n 1 -P "${JOBS:-2}" clang-tidy -p build --quiet 2> >(grep -v 'warnings\? generated' >&2)
echo "lint: ${#sources[@]} files are clean"
