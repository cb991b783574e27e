#!/usr/bin/env bash
# ./weft test platforms [--short] [CHECK...]: runs the checks that docs/platforms.md describes. Each is a script in checks/.
set -euo pipefail
source "$(dirname "${BASH_SOURCE[0]}")/common.sh"

export SHORT=false
if [[ ${1:-} == --short ]]; then
  SHORT=true
  shift
fi
(($# > 0)) || set -- debian13 arm64 portable macos package compilers
for check in "$@"; do
  [[ -x $ROOT/tests/platforms/checks/$check.sh ]] || fail "there is no check called $check"
done

# Packages are installed first, because only one apt can run at a time.
install_build_packages
install_missing "${TEST_PACKAGES[@]}"
[[ " $* " != *" arm64 "* && " $* " != *" package "* ]] || install_missing "${ARM64_TOOLS[@]}" "${DEB_PACKAGES[@]}"
[[ " $* " != *" compilers "* ]] || install_missing clang
install_missing "${ROOT_TOOLS[@]}"
install_node_modules
[[ -n $(apt-get indextargets 'Label: Debian') ]] || apt-get update -qq

LOGS=$ROOT/build-roots/logs
rm -rf "$LOGS"
mkdir -p "$LOGS"

# run_checks CHECK...: runs them one after another, and prints each one's output when it ends.
run_checks() {
  local check start result
  for check in "$@"; do
    echo "platforms: $check has started, and writes to $LOGS/$check.log"
    start=$SECONDS
    if "$ROOT/tests/platforms/checks/$check.sh" >"$LOGS/$check.log" 2>&1; then result=passed; else result=FAILED; fi
    cat "$LOGS/$check.log"
    echo "platforms: $check $result in $((SECONDS - start)) s" | tee -a "$LOGS/summary"
  done
}

# The checks of one queue share a folder, or JACK. The two queues run side by side, so that one compiles while the
# other waits for downloads or for the clock.
arm64_queue=()
other_queue=()
for check in "$@"; do
  case $check in
    arm64 | package) arm64_queue+=("$check") ;;
    *) other_queue+=("$check") ;;
  esac
done
run_checks "${arm64_queue[@]}" &
run_checks "${other_queue[@]}"
wait

echo
cat "$LOGS/summary"
(($(grep -c ' passed in ' "$LOGS/summary") == $#))
