# Sourced by ./weft. Debian's arm64 libraries, unpacked into a folder for the cross compiler.
# Installing them beside the host's would remove some of those, so apt gets a state of its own. It needs no root.

SYSROOT=$ROOT/build-roots/arm64-sysroot

# arm64_apt ARG...: apt-get with this machine's sources, as if on an arm64 system with nothing installed.
arm64_apt() {
  local state=$SYSROOT-apt
  mkdir -p "$state/lists/partial" "$state/archives/partial" "$state/no-settings"
  touch "$state/status"
  # The host's hooks act on the host's own files.
  { apt-config dump | grep -viE '^(Dir|DPkg|APT::Architectures?|APT::Update|Binary|CommandLine)\b'
    echo "Dir::Etc::parts \"$state/no-settings\";"
  } >"$state/apt.conf"
  APT_CONFIG=$state/apt.conf apt-get -qq -o APT::Architecture=arm64 -o APT::Architectures=arm64 \
    -o Dir::State="$state" -o Dir::State::status="$state/status" -o Dir::Cache="$state" \
    -o APT::Sandbox::User="$(id -un)" "$@" >&2
}

# Makes the sysroot, unless it was made from the same list of packages.
make_arm64_sysroot() {
  local packages=(libc6-dev libstdc++6 "${LIBRARIES[@]}" "${OPTIONAL_LIBRARIES[@]}" "${TEST_LIBRARIES[@]}")
  [[ $(cat "$SYSROOT/packages" 2>/dev/null) != "${packages[*]}" ]] || return 0

  echo "weft: unpacking Debian's arm64 libraries into $SYSROOT" >&2
  rm -rf "$SYSROOT" "$SYSROOT-apt"
  mkdir -p "$SYSROOT/usr/lib"
  ln -s usr/lib "$SYSROOT/lib"
  arm64_apt update || true
  arm64_apt install -y --download-only --no-install-recommends "${packages[@]}"
  local deb link
  for deb in "$SYSROOT-apt"/archives/*.deb; do unpack_into_sysroot "$deb"; done
  # An absolute link would lead to the host's files.
  find "$SYSROOT" -type l -lname '/*' | while read -r link; do
    ln -sfnr "$SYSROOT$(readlink "$link")" "$link"
  done
  rm -rf "$SYSROOT-apt"
  echo "${packages[*]}" >"$SYSROOT/packages"
}

# unpack_into_sysroot DEB: also keeps its `shlibs`, which says what a program that links its libraries depends on.
unpack_into_sysroot() {
  dpkg-deb --fsys-tarfile "$1" | tar -x -C "$SYSROOT" --keep-directory-symlink --no-same-owner
  dpkg-deb --info "$1" shlibs >>"$SYSROOT/shlibs" 2>/dev/null || true
}

# Unpacks the emulator into build-roots/. Installing it would register it with the host's kernel.
unpack_qemu() (
  [[ ! -x $ROOT/build-roots/qemu-aarch64 ]] || exit 0
  local download
  download=$(mktemp -d)
  trap 'rm -rf "$download"' EXIT
  cd "$download"
  # The static programs moved to qemu-user in Debian 13.
  if apt-cache depends qemu-user-static | grep -q 'Depends: qemu-user$'; then
    apt-get download -qq -o APT::Sandbox::User="$(id -un)" qemu-user
  else
    apt-get download -qq -o APT::Sandbox::User="$(id -un)" qemu-user-static
  fi
  dpkg-deb --fsys-tarfile ./*.deb | tar -x --wildcards './usr/bin/qemu-aarch64*'
  mkdir -p "$ROOT/build-roots"
  mv "$(find usr/bin -type f \( -name qemu-aarch64 -o -name qemu-aarch64-static \))" "$ROOT/build-roots/qemu-aarch64"
)

# arm64_dependencies PROGRAM...: the Depends field of a package that holds these programs.
arm64_dependencies() {
  local soname dependency dependencies=()
  for soname in $(aarch64-linux-gnu-objdump -p "$@" | awk '$1 == "NEEDED" { print $2 }' | sort -u); do
    # A line of `shlibs` is NAME VERSION DEPENDENCY, for the library NAME.so.VERSION.
    dependency=$(awk -v soname="$soname" '$1 ".so." $2 == soname { $1 = $2 = ""; print substr($0, 3); exit }' "$SYSROOT/shlibs")
    [[ -n $dependency ]] || { echo "weft: no package in the sysroot provides $soname" >&2; return 1; }
    dependencies+=("$dependency")
  done
  printf '%s\n' "${dependencies[@]}" | sort -u | paste -sd , | sed 's/, */, /g'
}
