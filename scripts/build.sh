# Sourced by ./weft. Configuring, building and testing the presets of CMakePresets.json.

JOBS=${WEFT_JOBS:-$(nproc 2>/dev/null || getconf _NPROCESSORS_ONLN)}

# With these settings, build folders that compile the same source in the same way share the object.
export CCACHE_BASEDIR=$ROOT CCACHE_NOHASHDIR=1 CCACHE_DIR=${CCACHE_DIR:-$ROOT/.cache/ccache}

# configure PRESET [OPTION...]: with these CMake options on, as well as those that are on already.
configure() (
  local preset=$1 folder=build option settings=""
  shift
  [[ $preset == release ]] || folder=build-$preset
  cd "$ROOT"
  for option in "$@"; do
    grep -qs "^$option:BOOL=ON" "$folder/CMakeCache.txt" || settings="$settings -D$option=ON"
  done
  # Only a new folder takes up ccache, because changing the compiler's command would rebuild everything.
  if [[ ! -f $folder/build.ninja ]] && command -v ccache >/dev/null; then
    settings="$settings -DCMAKE_CXX_COMPILER_LAUNCHER=ccache"
  fi
  # CMake does not notice by itself that a preset has changed.
  if [[ ! -f $folder/build.ninja || -n $settings || CMakePresets.json -nt $folder/configured ]]; then
    cmake --preset "$preset" $settings --log-level=WARNING >/dev/null
    touch "$folder/configured"
  fi
)

# build PRESET [TARGET...]
build() (
  local preset=$1
  shift
  configure "$preset"
  cd "$ROOT"
  cmake --build --preset "$preset" --parallel "$JOBS" ${1:+--target "$@"} >&2
)

# run_tests PRESET [CTEST_OPTION...]
run_tests() (
  cd "$ROOT"
  # The live tests spend most of their time waiting for the clock.
  ctest --parallel $((JOBS + 1)) --preset "$@"
)

# build_tests SUITE and run_suite SUITE: a suite is a preset, or `quick`.
build_tests() {
  case $1 in
    quick) build release unit_tests e2e_tests sound_tests offline_only ;;
    tsan) build release e2e_tests sound_tests && build tsan ;;
    portable-tsan) build portable && build portable-tsan ;;
    *) build "$1" ;;
  esac
}
run_suite() {
  if [[ $1 == quick ]]; then run_tests release --label-exclude 'browser|trainer'; else run_tests "$1"; fi
}

# build_and_test SUITE...: while one suite's tests wait for the clock, the next is built at the lowest priority.
build_and_test() {
  local log status=0
  build_tests "$1"
  while (($# > 1)); do
    log=$(mktemp)
    (renice -n 19 -p "$BASHPID" >/dev/null && build_tests "$2") >"$log" 2>&1 &
    run_suite "$1" || status=$?
    wait $! || status=$?
    cat "$log" >&2
    rm "$log"
    ((status == 0)) || return $status
    shift
  done
  run_suite "$1"
}
