# Sourced by the checks. Bare Debian systems in build-roots/, and how to run a command in one. They need root.

ROOTS=$ROOT/build-roots

# The mirror from which this machine takes Debian itself.
debian_mirror() {
  local mirror
  mirror=$(apt-get indextargets --format '$(REPO_URI)' 'Label: Debian' 'Identifier: Packages' | sed -n 1p)
  [[ -n $mirror ]] || { echo "apt knows no Debian mirror: run apt-get update" >&2; return 1; }
  echo "$mirror"
}

# bootstrap FOLDER SUITE [OPTION...]: replaces FOLDER with a minimal system. debootstrap's mounts stay private.
bootstrap() {
  local folder=$1 suite=$2
  shift 2
  ((EUID == 0)) || fail "making a Debian root needs root"
  rm -rf --one-file-system "$folder"
  mkdir -p "$folder"
  unshare --mount debootstrap --variant=minbase "$@" "$suite" "$folder" "$(debian_mirror)" >"$folder.log" 2>&1 ||
    { tail "$folder.log" >&2; return 1; }
  # It reaches the mirror as the host does, starts no service, and does not wait for the disk.
  apt-config dump | grep -iE '^Acquire::(https?::|Check-)' >"$folder/etc/apt/apt.conf.d/host" || true
  cp /etc/hosts "$folder/etc/hosts"
  printf '#!/bin/sh\nexit 101\n' >"$folder/usr/sbin/policy-rc.d"
  chmod +x "$folder/usr/sbin/policy-rc.d"
  mkdir -p "$folder/etc/dpkg/dpkg.cfg.d"
  echo force-unsafe-io >"$folder/etc/dpkg/dpkg.cfg.d/unsafe-io"
}

# in_root FOLDER COMMAND...: runs COMMAND with FOLDER as /. Its mounts and its processes end with it.
# This uses pivot_root because the kernel gives no user namespace to a process under chroot, and tests need them.
in_root() {
  unshare --mount --pid --ipc --fork --kill-child bash -ec '
    mount --bind "$1" "$1"
    cd "$1"
    shift
    mount -t proc proc proc
    mount --rbind /sys sys
    mount --rbind /dev dev
    mount -t tmpfs tmpfs dev/shm
    if [[ -d ${WEFT_TEST_MEDIA:-} ]]; then
      mkdir -p media/weft
      mount --bind -o ro "$WEFT_TEST_MEDIA" media/weft
      media=/media/weft
    fi
    mkdir -p host
    pivot_root . host
    hash -r
    umount --lazy /host
    # The shell stays as process 1, to reap orphans.
    env -i HOME=/root LANG=C.UTF-8 PATH=/usr/sbin:/usr/bin:/sbin:/bin ${media:+WEFT_TEST_MEDIA=$media} \
      ${http_proxy:+http_proxy=$http_proxy} ${WEFT_JOBS:+WEFT_JOBS=$WEFT_JOBS} "$@"
    exit $?' in_root "$@"
}

# install_in_root FOLDER PACKAGE...
install_in_root() {
  in_root "$1" sh -ec 'apt-get update -qq; DEBIAN_FRONTEND=noninteractive apt-get install -y -qq --no-install-recommends "$@"' \
    install "${@:2}" >/dev/null
}

# in_user_namespace COMMAND...: runs it in new user and mount namespaces, in which all users keep their ids.
# Only a process outside may write such a map, so the command waits for it.
in_user_namespace() {
  unshare --user --mount bash -c 'until [[ -n $(</proc/$$/uid_map) ]]; do sleep 0.05; done; exec "$@"' _ "$@" &
  local pid=$!
  while [[ $(readlink "/proc/$pid/ns/user") == "$(readlink /proc/$$/ns/user)" ]]; do sleep 0.05; done
  { echo "0 0 65536" >"/proc/$pid/gid_map" && echo "0 0 65536" >"/proc/$pid/uid_map"; } || kill "$pid"
  wait "$pid"
}

# Unlike the root of the check debian13, this one is kept from run to run. It has clang and the libraries.
CLANG_ROOT=$ROOTS/debian13-clang
make_clang_root() {
  [[ -f $CLANG_ROOT/bootstrapped ]] || { bootstrap "$CLANG_ROOT" trixie && touch "$CLANG_ROOT/bootstrapped"; }
  install_in_root "$CLANG_ROOT" clang "${BUILD_TOOLS[@]}" "${LIBRARIES[@]}" "${OPTIONAL_LIBRARIES[@]}" "${TEST_LIBRARIES[@]}"
}
