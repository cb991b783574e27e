# Sourced by ./weft. The packages that each task needs, and how to get the missing ones.
# The names serve for Debian 12 and 13. The Debian 13 root and the arm64 sysroot use the same lists.
# This file also runs under the bash 3.2 of macOS, which calls an empty array unbound.

BUILD_TOOLS=(g++ cmake ninja-build pkg-config)
LIBRARIES=(
  libboost-dev libcli11-dev libfmt-dev libhwy-dev libkissfft-dev liblo-dev libreaderwriterqueue-dev
  libsndfile1-dev libsoxr-dev libspdlog-dev libstb-dev libtomlplusplus-dev portaudio19-dev
  libpugixml-dev nlohmann-json3-dev libjpeg62-turbo-dev libpng-dev libutf8proc-dev libvorbis-dev libogg-dev
)
# Weft builds without these, and says so when their feature is asked for.
OPTIONAL_LIBRARIES=(
  libavahi-client-dev libsystemd-dev libmysofa-dev libjack-jackd2-dev libpipewire-0.3-dev libasound2-dev
  libtiff-dev libwebp-dev
)
TEST_LIBRARIES=(doctest-dev librapidcheck-dev libbenchmark-dev)
TEST_PACKAGES=(
  "${TEST_LIBRARIES[@]}" ccache jackd2 sox iproute2 puredata-core supercollider-language
  imagemagick netcdf-bin dbus-daemon libavahi-core7 libdaemon0 libgdbm6 libavahi-compat-libdnssd-dev
  pipewire-bin pipewire-jack wireplumber ffmpeg libheif-examples
)
# In Debian 12, jack_rec and jack_connect are part of jackd2, and heif-enc's encoders of libheif1.
grep -qs '^VERSION_CODENAME=bookworm' /etc/os-release ||
  TEST_PACKAGES+=(jack-example-tools libheif-plugin-aomenc libheif-plugin-x265)
TRAINER_PACKAGES=(libopenblas0-pthread libtorch-dev)
FUZZ_PACKAGES=(clang libclang-rt-dev)
DEB_PACKAGES=(dpkg-dev file)
LINT_PACKAGES=(clang-format clang-tidy)
BENCH_PACKAGES=(supercollider-server csound)
ARM64_TOOLS=(g++-aarch64-linux-gnu cmake ninja-build pkg-config)
ROOT_TOOLS=(debootstrap debian-archive-keyring git)

is_debian() { command -v dpkg-query >/dev/null && command -v apt-get >/dev/null; }

# missing_packages PACKAGE...: prints those that are not installed.
missing_packages() {
  local package
  for package in "$@"; do
    [[ $(dpkg-query -W -f='<${db:Status-Status}>' "$package" 2>/dev/null) == *"<installed>"* ]] || echo "$package"
  done
}

# install_missing PACKAGE...: fails rather than remove a package that is in the way.
install_missing() {
  if ! is_debian; then
    echo "weft: this is not Debian, so install the equivalents of these yourself: $*" >&2
    return
  fi
  local missing as_root=env
  missing=$(missing_packages "$@" | xargs)
  [[ -n $missing ]] || return 0

  echo "weft: installing $missing" >&2
  if ((EUID != 0)); then
    command -v sudo >/dev/null || { echo "weft: there is no sudo; as root, run: apt-get install $missing" >&2; return 1; }
    as_root=sudo
  fi
  # One unreachable source should not stop an install that the others can serve.
  $as_root apt-get update -qq >&2 || true
  $as_root env DEBIAN_FRONTEND=noninteractive apt-get install -y -qq --no-install-recommends --no-remove \
    -o DPkg::Lock::Timeout=600 $missing >&2
}

# What ./weft build needs. An optional library that cannot be installed is left out.
install_build_packages() {
  if [[ $(uname -s) == Darwin ]]; then
    install_homebrew_packages
  elif ! is_debian; then
    install_missing "${BUILD_TOOLS[@]}" "${LIBRARIES[@]}"
    echo "weft: these are optional: ${OPTIONAL_LIBRARIES[*]}" >&2
  elif ! install_missing "${BUILD_TOOLS[@]}" "${LIBRARIES[@]}" "${OPTIONAL_LIBRARIES[@]}"; then
    install_missing "${BUILD_TOOLS[@]}" "${LIBRARIES[@]}"
    local package
    for package in "${OPTIONAL_LIBRARIES[@]}"; do
      install_missing "$package" || echo "weft: going on without $package, which is optional" >&2
    done
  fi
}

# Node.js, npm and Chromium may have come from elsewhere, and Debian's would then conflict.
install_node_modules() {
  command -v node >/dev/null || install_missing nodejs
  [[ ! $ROOT/node_modules/.package-lock.json -nt $ROOT/package-lock.json ]] || return 0
  command -v npm >/dev/null || install_missing npm
  (cd "$ROOT" && npm ci >&2)
}

install_browser() { command -v chromium >/dev/null || install_missing chromium fonts-dejavu-core; }

# unpack FOLDER PACKAGE...: puts the packages' files in build/FOLDER, and does not install them.
unpack() (
  local folder=$ROOT/build/$1 package
  shift
  [[ ! -d $folder/usr ]] || exit 0
  mkdir -p "$folder" && cd "$folder"
  if ! apt-get download -qq "$@" 2>/dev/null; then
    echo "weft: $* could not be fetched, so the tests that need it will be skipped" >&2
    exit 0
  fi
  for package in *.deb; do dpkg -x "$package" .; done
)

# Installed, Avahi's daemon would start on the real network, and PipeWire would become ALSA's default device.
unpack_test_packages() {
  unpack avahi avahi-daemon avahi-utils
  unpack pipewire-alsa pipewire-alsa
}
