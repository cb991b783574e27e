# Sourced by ./weft. What the build needs on macOS. It runs under the system's bash 3.2.

HOMEBREW_FORMULAE=(
  cmake ninja pkgconf boost cli11 fmt highway liblo libmysofa libsndfile libsoxr nlohmann-json portaudio pugixml
  readerwriterqueue spdlog tomlplusplus jpeg-turbo libogg libpng libtiff libvorbis utf8proc webp
)

# Homebrew has neither KissFFT nor stb, so these come from their authors, at fixed commits.
FETCHED_LIBRARIES=$ROOT/build-libraries
KISSFFT_URL=https://github.com/mborgerding/kissfft/archive/febd4caeed32e33ad8b2e0bb5ea77542c40f18ec.zip
KISSFFT_SHA256=497103e664168ebe39580b757adbe616f6cf85a16572af581ca7bc42d0ab13fd
STB_URL=https://github.com/nothings/stb/archive/5c205738c191bcb0abc65c4febfa9bd25ff35234.tar.gz
STB_SHA256=cfeab9f800961882d6d22ddf36e965523b33002f4f937de08321304c9ba72af3

# fetch_source URL SHA256 FOLDER: unpacks the archive into FOLDER. The tar of macOS also reads zip files.
fetch_source() {
  mkdir -p "$3"
  curl --fail --silent --show-error --location --output "$3.archive" "$1"
  if [[ $(shasum -a 256 <"$3.archive") != "$2 "* ]]; then
    echo "weft: $1 does not have the expected checksum" >&2
    exit 1
  fi
  tar -x -f "$3.archive" -C "$3" --strip-components 1
  rm "$3.archive"
}

fetch_libraries() (
  [[ ! -f $FETCHED_LIBRARIES/lib/pkgconfig/kissfft-float.pc ]] || exit 0
  echo "weft: fetching KissFFT and stb into $FETCHED_LIBRARIES" >&2
  fetch_source "$STB_URL" "$STB_SHA256" "$FETCHED_LIBRARIES/include/stb"
  fetch_source "$KISSFFT_URL" "$KISSFFT_SHA256" "$FETCHED_LIBRARIES/kissfft"
  mkdir -p "$FETCHED_LIBRARIES/lib/pkgconfig"
  cd "$FETCHED_LIBRARIES/kissfft"
  cc -O2 -c kiss_fft.c kiss_fftr.c
  ar rcs ../lib/libkissfft-float.a kiss_fft.o kiss_fftr.o
  cat >../lib/pkgconfig/kissfft-float.pc <<'END'
Name: kissfft
Description: Fourier transforms
Version: 131
Cflags: -I${pcfiledir}/../../kissfft
Libs: -L${pcfiledir}/.. -lkissfft-float
END
)

install_homebrew_packages() {
  if ! command -v brew >/dev/null; then
    echo "weft: install Homebrew, or the equivalents of these, and KissFFT and stb: ${HOMEBREW_FORMULAE[*]}" >&2
    return
  fi
  local formula missing="" prefix
  prefix=$(brew --prefix)
  for formula in "${HOMEBREW_FORMULAE[@]}"; do
    [[ -d $prefix/opt/$formula ]] || missing="$missing $formula"
  done
  if [[ -n $missing ]]; then
    echo "weft: installing$missing" >&2
    brew install $missing >&2
  fi
  fetch_libraries
  export CMAKE_PREFIX_PATH=$FETCHED_LIBRARIES:$prefix${CMAKE_PREFIX_PATH:+:$CMAKE_PREFIX_PATH}
}
