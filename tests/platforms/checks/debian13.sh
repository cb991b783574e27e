#!/usr/bin/env bash
# In a new, bare Debian 13, a clone of the last commit plays with ./weft run and passes its tests.
# WEFT_DEBIAN13_TESTS names what to give ./weft test there; the default is `quick`.
set -euo pipefail
source "$(dirname "${BASH_SOURCE[0]}")/../common.sh"
root=$ROOTS/debian13

step "Making the root"
bootstrap "$root" trixie
install_in_root "$root" git
git init --quiet --bare --initial-branch main "$root/srv/weft.git"
git -C "$root/srv/weft.git" fetch --quiet --update-shallow "$ROOT" HEAD:main
in_root "$root" git clone --quiet file:///srv/weft.git /root/weft

step "Playing with ./weft run"
without_warnings in_root "$root" /root/weft/tests/platforms/first_run.sh

! $SHORT || exit 0
step "Testing"
# The root lacks the host's settings for npm, and the modules are plain JavaScript.
cp -rL "$ROOT/node_modules" "$root/root/weft/"
without_warnings in_root "$root" /root/weft/weft test ${WEFT_DEBIAN13_TESTS:-quick}
