# Sourced by every script here.

ROOT=$(cd "$(dirname "${BASH_SOURCE[0]}")/../.." && pwd)
source "$ROOT/scripts/packages.sh"
source "$ROOT/scripts/sysroot.sh"
source "$ROOT/scripts/build.sh"
source "$ROOT/tests/platforms/roots.sh"
unset WEFT_KEY
: "${SHORT:=false}" # true with --short

fail() {
  echo "platforms: $*" >&2
  exit 1
}

step() { echo "== $* (at $SECONDS s)"; }

# without_warnings COMMAND...: fails if COMMAND does, or if a compiler in it warns.
without_warnings() {
  local log
  log=$(mktemp)
  "$@" 2>&1 | tee "$log"
  ! grep -E '^[^ ]+:[0-9]+:[0-9]+: warning: |^(cc1plus|lto1): warning: ' "$log" || fail "the compiler warned"
  rm "$log"
}
