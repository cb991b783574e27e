#!/usr/bin/env bash
# Usage: check_linking.sh PROGRAM. It must run, and must neither link a sound, service or discovery library nor call a
# socket function.
set -euo pipefail
"$1"
libraries=$(readelf --dynamic "$1" | grep NEEDED)
calls=$(nm --dynamic --undefined-only "$1")
if grep -E 'portaudio|asound|jack|pipewire|systemd|avahi|dns_sd' <<<"$libraries" ||
  grep -wE 'socket|bind|connect|listen|accept4?|(send|recv)(to|from|m?msg)?|getaddrinfo' <<<"$calls"; then
  exit 1
fi
