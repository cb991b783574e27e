#!/usr/bin/env bash
# The clang of this machine and that of Debian 13 build the programs and the tests with no warning, and the
# programs render.
set -euo pipefail
source "$(dirname "${BASH_SOURCE[0]}")/../common.sh"
render="build-clang/bin/weftd render config/scenes/voter-beats.toml --seconds 1 --out build-clang/out.wav"

step "$(clang++ --version | sed -n 1p)"
build clang clean
without_warnings build clang
(cd "$ROOT" && $render)

step "Debian 13's clang"
make_clang_root
rm -rf "$CLANG_ROOT/root/weft"
mkdir "$CLANG_ROOT/root/weft"
git -C "$ROOT" archive HEAD | tar -x -C "$CLANG_ROOT/root/weft"
without_warnings in_root "$CLANG_ROOT" sh -ec "cd /root/weft
  cmake --preset clang --log-level=WARNING; cmake --build --preset clang --parallel $JOBS; $render"
