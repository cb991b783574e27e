#!/usr/bin/env bash
# The portable platform passes the tests, also under TSan, and a build with no optional library says what it lacks.
set -euo pipefail
source "$(dirname "${BASH_SOURCE[0]}")/../common.sh"
unpack_test_packages

step "Building and testing"
if $SHORT; then
  without_warnings build_and_test portable-tsan
  exit
fi
without_warnings build_and_test portable portable-tsan

step "Building without the optional libraries"
without_warnings build minimal
weftd=$ROOT/build-minimal/bin/weftd
scratch=$(mktemp -d)
! objdump -p "$weftd" | grep -E 'NEEDED.*(avahi|dns_sd|mysofa|systemd|jack|pipewire|asound|tiff|webp)' || fail "it links an optional library"
"$weftd" render "$ROOT/config/scenes/voter-beats.toml" --seconds 1 --out "$scratch/out.wav"
! "$weftd" check "$ROOT/config/scenes/voter-beats.toml" --layout binaural 2>"$scratch/error" || fail "it took a binaural layout"
grep 'built without libmysofa' "$scratch/error"
for format in 'II*\0 libtiff' 'RIFF\0\0\0\0WEBPVP8L libwebp'; do
  printf "${format% *}" >"$scratch/picture.png"
  printf '[swarm]\nimage = "picture.png"' >"$scratch/scene.toml"
  ! "$weftd" check "$scratch/scene.toml" 2>"$scratch/error" || fail "it took a picture that needs ${format#* }"
  grep "built without ${format#* }" "$scratch/error"
done
for system in JACK PipeWire; do
  ! timeout 60 "$weftd" --port 0 --device $system 2>"$scratch/error" || fail "it took $system"
  grep "built without $system" "$scratch/error"
done
source "$ROOT/tests/platforms/server.sh"
# A network namespace of its own, with no way out, lets it listen on every address.
start_server "$scratch/log" unshare --map-root-user --net env NOTIFY_SOCKET=/nonexistent "$weftd" --device null --listen 0.0.0.0 --open
for lack in 'built without systemd' 'built without Avahi'; do
  timeout 60 sh -c 'until grep "$0" "$1"; do sleep 0.2; done' "$lack" "$scratch/log" || fail "it did not say: $lack"
done
stop_server
rm -r "$scratch"
