#!/usr/bin/env bash
# Under qemu, the arm64 build passes the unit tests, answers over OSC, and agrees with the x86-64 build.
set -euo pipefail
source "$(dirname "${BASH_SOURCE[0]}")/../common.sh"
source "$ROOT/tests/platforms/server.sh"
[[ $(uname -m) == x86_64 ]] || fail "this check compares arm64 with x86-64, and must run on x86-64"

step "Building"
make_arm64_sysroot
unpack_qemu
configure arm64 WEFT_TESTS
without_warnings build arm64 weftd unit_tests
build release weftd weftctl

arm64() { exec "$ROOTS/qemu-aarch64" -cpu cortex-a72 -L "$SYSROOT" "$ROOT/build-arm64/bin/weftd" "$@"; }
x86() { exec "$ROOT/build/bin/weftd" "$@"; }
weftctl() { "$ROOT/build/bin/weftctl" --port "$server_port" --timeout 120 "$@"; }
parameters() { weftctl get /fern /voter /ana | grep -v /state/; }
scratch=$(mktemp -d)
cd "$scratch"

# rms_db SOX_INPUT...
rms_db() { sox -V1 "$@" -n stats 2>&1 | awk '/^RMS lev dB/ { print $4 == "-inf" ? -999 : $4 }'; }

# require_same_sound WHAT RENDER_ARG...: the two builds' renders must differ by less than -80 dB of the sound itself.
require_same_sound() {
  local what=$1 level difference
  shift
  (x86 render "$@" --quiet --out x86.wav)
  (arm64 render "$@" --quiet --out arm64.wav)
  [[ $(soxi -V1 -s x86.wav) == "$(soxi -V1 -s arm64.wav)" ]] || fail "$what: the lengths differ"
  level=$(rms_db x86.wav)
  difference=$(rms_db -m -v 1 x86.wav -v -1 arm64.wav)
  awk -v what="$what" -v level="$level" -v difference="$difference" 'BEGIN {
    found = difference == -999 ? "none" : sprintf("%.1f dB below that", level - difference)
    printf "%s: the sound is at %.1f dB, and the difference is %s\n", what, level, found
    exit !(level > -60 && difference - level < -80)
  }' || fail "$what: the renders differ, or are silent"
}

step "Looking for instructions that a Raspberry Pi 4 lacks, though qemu's Cortex-A72 has them"
aarch64-linux-gnu-objdump -d --no-show-raw-insn "$ROOT/build-arm64/bin/weftd" >weftd.s
! grep -P '^ *[0-9a-f]+:\t(aes|sha[12])' weftd.s || fail "weftd uses the cryptography extension"

step "Comparing renders"
for scene in voter-beats voter-spectrum fern-sample fern-noise; do
  require_same_sound "$scene" "$ROOT/config/scenes/$scene.toml" --seconds 3
done

printf 'format = 1\n[voter]\n[fern]\n' >scene.toml
for pair in "arm64 x86" "x86 arm64"; do
  read -r writer reader <<<"$pair"
  step "Playing on $writer, and opening its state and journal on $reader"
  start_server log "$writer" scene.toml --device null --state-dir "$writer-state" --journal "$writer.journal"
  [[ $writer != arm64 || $(status_of vectors weftctl) == neon ]] || fail "the arm64 build does not use NEON"
  weftctl send /fern/shape spiral
  weftctl send /fern/pitch 0.7 1.9
  weftctl send /server/new voter ana
  weftctl send /ana/note 311.13
  play_frames 48000 weftctl
  parameters >written
  grep -q '^/fern/shape.*spiral' written || fail "the server did not take a message"
  stop_server

  start_server log "$reader" scene.toml --device null --state-dir "$writer-state"
  parameters >opened
  stop_server
  diff written opened || fail "$reader did not restore the state of $writer"
  echo "All $(wc -l <opened) values came back"
  require_same_sound "the journal of $writer" "$writer.journal"
done
rm -r "$scratch"

step "Running the unit tests"
# Emulated, all of them take very long. These check the bounds on accuracy, except three that take
# minutes there. washi reads the built-in atlas, which is placed by the assembler.
ACCURACY_TESTS='^(kernels|binaural: (the convolver|at 90)|limiter: loud noise|reverb: decay and level are the same|layouts|speaker files|scratcher|quality|audit|washi: a strike|recovery: a decaying|swarm: (the tiles of two|particles follow))'
SLOW_TESTS="for an hour$|^scratcher: (the tablet's mapping|quality high)"
if $SHORT; then
  run_tests arm64 --parallel "$JOBS" --tests-regex "$ACCURACY_TESTS" --exclude-regex "$SLOW_TESTS"
else
  run_tests arm64 --parallel "$JOBS"
fi
