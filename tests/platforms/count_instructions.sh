#!/usr/bin/env bash
# ./weft bench instructions: how many arm64 instructions a second of sound takes. The count does not depend on this
# machine's speed. It is the difference between a longer and a shorter render, so starting up is left out.
set -euo pipefail
source "$(dirname "${BASH_SOURCE[0]}")/common.sh"

install_missing "${ARM64_TOOLS[@]}"
make_arm64_sysroot
unpack_qemu
build arm64 weftd
scratch=$(mktemp -d)
trap 'rm -r "$scratch"' EXIT

# qemu lists each block of code as it translates it, and then names the block each time that it runs.
count() {
  "$ROOTS/qemu-aarch64" -cpu cortex-a72 -L "$SYSROOT" -d in_asm,exec,nochain -D /dev/stdout \
    "$ROOT/build-arm64/bin/weftd" render "$scratch/scene.toml" --quiet --seconds "$1" --out "$scratch/out.wav" |
    awk '
      $1 == "Trace" { ++runs[$4]; next }
      $1 == "IN:" { start = ""; next }
      /^0x/ { if (start == "") { start = $1; gsub(/^0x0*|:/, "", start); size[start] = 0 }; ++size[start] }
      END {
        for (block in runs) { split(block, field, "/"); sub(/^0*/, "", field[2]); total += runs[block] * size[field[2]] }
        if (!total) exit 1
        printf "%.0f\n", total
      }'
}

# measure NAME SCENE
measure() {
  printf 'format = 1\n%b\n' "$2" >"$scratch/scene.toml"
  local shorter longer
  shorter=$(count 0.5)
  longer=$(count 1)
  printf '%-20s %5d million instructions a second\n' "$1" $(((longer - shorter + 250000) / 500000))
}

measure "nothing" ""
measure "voter" "[voter]"
measure "fern" "[fern]"
measure "200 grains" "[fern]\ndensity = 2000\ngrain_length = [100, 100]\npitch = [0.5, 2]"
measure "512 partials" "[voter]\nsize = [64, 64]\ncolours = 512\nregulate = 1\nmutate = 1\nrate = 20\ntuning = 'beats'\nfundamental = 50\ndetune = 4.7"
measure "256 noise bands" "[fern]\nmode = 'noise'\npoints = 256\nfloor = 0.5"
