# Sourced by ./weft. The Debian 12 packages that each task needs, and how to get the missing ones.

BUILD_PACKAGES=(
  g++ cmake ninja-build pkg-config
  libboost-dev libcli11-dev libfmt-dev libhwy-dev libkissfft-dev liblo-dev libreaderwriterqueue-dev
  libsndfile1-dev libsoxr-dev libspdlog-dev libstb-dev libtomlplusplus-dev portaudio19-dev
  libmysofa-dev libpugixml-dev nlohmann-json3-dev
)
TEST_PACKAGES=(doctest-dev librapidcheck-dev libbenchmark-dev jackd2 sox iproute2 puredata-core supercollider-language)
LINT_PACKAGES=(clang-format clang-tidy)
BENCH_PACKAGES=(supercollider-server)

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
