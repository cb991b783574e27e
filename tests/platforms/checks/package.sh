#!/usr/bin/env bash
# The arm64 .deb installs in a bare arm64 Debian of this machine's release, and renders there.
set -euo pipefail
source "$(dirname "${BASH_SOURCE[0]}")/../common.sh"
root=$ROOTS/arm64

# The part that runs arm64 programs, in namespaces of its own.
if [[ ${1:-} == --emulated ]]; then
  # Since Linux 6.7, a user namespace has its own binfmt_misc, so the host's is untouched. Older kernels refuse.
  mount -t binfmt_misc none /proc/sys/fs/binfmt_misc || fail "this check needs Linux 6.7 or later"
  # The start of an arm64 ELF header, and the mask of the bits that matter.
  magic='\x7fELF\x02\x01\x01\x00\x00\x00\x00\x00\x00\x00\x00\x00\x02\x00\xb7\x00'
  mask='\xff\xff\xff\xff\xff\xff\xff\x00\xff\xff\xff\xff\xff\xff\xff\xff\xfe\xff\xff\xff'
  echo ":arm64:M::$magic:$mask:$ROOTS/qemu-aarch64:F" >/proc/sys/fs/binfmt_misc/register

  step "Finishing the root"
  container=lxc chroot "$root" /debootstrap/debootstrap --second-stage >>"$root.log" 2>&1 || fail "see $root.log"
  # The host's sources have the updates that the sysroot had.
  apt-get indextargets --format 'deb $(REPO_URI) $(RELEASE) $(COMPONENT)' 'Origin: Debian' 'Identifier: Packages' |
    sort -u >"$root/etc/apt/sources.list"
  step "Installing"
  install_in_root "$root" /root/weft.deb
  step "Rendering"
  in_root "$root" sh -ec 'test "$(dpkg --print-architecture)" = arm64
    weftctl --version
    weftd render /usr/share/weft/scenes/builtin.toml --layout binaural --seconds 2 --out /root/out.wav'
  exit
fi

step "Packaging"
packages_before=$(dpkg-query -W)
rm -f "$ROOT"/build-arm64/*.deb
"$ROOT/weft" package --arch arm64
[[ $(dpkg-query -W) == "$packages_before" ]] || fail "the host's packages changed"
dpkg-deb --field "$ROOT"/build-arm64/weft_*_arm64.deb Architecture Depends

step "Making the root"
unpack_qemu
bootstrap "$root" "$(. /etc/os-release && echo "$VERSION_CODENAME")" --arch arm64 --foreign
cp "$ROOT"/build-arm64/weft_*_arm64.deb "$root/root/weft.deb"
in_user_namespace "$ROOT/tests/platforms/checks/package.sh" --emulated

sox -V1 "$root/root/out.wav" -n stats 2>&1 | awk '/^RMS lev dB/ { print; loud = $4 != "-inf" && $4 > -60 } END { exit !loud }'
