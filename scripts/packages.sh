# Sourced by ./weft. The Debian 12 packages that each task needs, and how to get the missing ones.

BUILD_PACKAGES=(
  g++ cmake ninja-build pkg-config
  libboost-dev libcli11-dev libfmt-dev libhwy-dev libkissfft-dev liblo-dev libreaderwriterqueue-dev
  libsndfile1-dev libsoxr-dev libspdlog-dev libstb-dev libtomlplusplus-dev portaudio19-dev
  libavahi-client-dev libsystemd-dev libmysofa-dev libpugixml-dev nlohmann-json3-dev
)
TEST_PACKAGES=(
  doctest-dev librapidcheck-dev libbenchmark-dev jackd2 sox iproute2 puredata-core supercollider-language
  imagemagick netcdf-bin dbus-daemon libavahi-core7 libdaemon0 libgdbm6 libavahi-compat-libdnssd-dev
)
# These may have come from elsewhere, and Debian's would then conflict.
command -v npm >/dev/null || TEST_PACKAGES+=(nodejs npm)
command -v chromium >/dev/null || TEST_PACKAGES+=(chromium fonts-dejavu-core)
TRAINER_PACKAGES=(libopenblas0-pthread libtorch-dev)
FUZZ_PACKAGES=(clang libclang-rt-14-dev)
DEB_PACKAGES=(dpkg-dev file)
LINT_PACKAGES=(clang-format clang-tidy)
BENCH_PACKAGES=(supercollider-server csound)

install_missing() {
  if ! command -v dpkg-query >/dev/null; then
    echo "weft: this is not Debian, so install the equivalents of these yourself: $*" >&2
    return
  fi
  local package missing=() as_root=()
  for package in "$@"; do
    [[ $(dpkg-query -W -f='<${db:Status-Status}>' "$package" 2>/dev/null) == *"<installed>"* ]] || missing+=("$package")
  done
  ((${#missing[@]} > 0)) || return 0

  echo "weft: installing ${missing[*]}" >&2
  if ((EUID != 0)); then
    command -v sudo >/dev/null || { echo "weft: there is no sudo; as root, run: apt-get install ${missing[*]}" >&2; exit 1; }
    as_root=(sudo)
  fi
  # One unreachable source should not stop an install that the others can serve.
  "${as_root[@]}" apt-get update -qq >&2 || true
  "${as_root[@]}" env DEBIAN_FRONTEND=noninteractive apt-get install -y -qq --no-install-recommends "${missing[@]}" >&2
}

install_node_modules() {
  [[ $ROOT/node_modules/.package-lock.json -nt $ROOT/package-lock.json ]] || (cd "$ROOT" && npm ci >&2)
}

# Installing the daemon would start it on the real network. A test runs this copy in a namespace of its own.
unpack_avahi() (
  [[ ! -x $ROOT/build/avahi/usr/bin/avahi-browse ]] || exit 0
  mkdir -p "$ROOT/build/avahi" && cd "$ROOT/build/avahi"
  if ! apt-get download -qq avahi-daemon avahi-utils 2>/dev/null; then
    echo "weft: Avahi could not be fetched, so the test of discovery will be skipped" >&2
    exit 0
  fi
  for package in *.deb; do dpkg -x "$package" .; done
)
