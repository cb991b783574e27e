#!/usr/bin/env bash
# Checks the rules of docs/architecture.md on the source tree: includes point down, nothing above instruments/
# names an instrument, and only platform/ uses what only Linux has.
# Usage: check_layers.sh [ROOT]
set -euo pipefail
cd "${1:-$(dirname "${BASH_SOURCE[0]}")/..}"

status=0
# complain RULE FINDINGS: fails the check unless there are no findings.
complain() {
  [[ -n $2 ]] || return 0
  printf '%s\nlint: %s\n' "$2" "$1" >&2
  status=1
}

# check_includes PREFIXES FILE...: each project header that the files include must be in one of the folders
# PREFIXES, a regular expression. Generated .inc files lie in the build folder.
check_includes() {
  local allowed=$1
  shift
  complain "these files may include only $allowed" \
    "$(grep -HnE '^ *# *include +"' "$@" | grep -vE "include +\"(($allowed)/[a-z_0-9/]+\.(h|cpp)|[a-z_]+\.inc)\"" || true)"
}

sources_in() { find "$@" \( -name '*.h' -o -name '*.cpp' \); }

below_instruments="base|platform|dsp|media|space|params"
declare -A may_include=(
  [server/base]=""
  [server/platform]="base"
  [protocol]="base"
  [server/dsp]="base|platform"
  [server/media]="base|platform|embedded"  # the build generates embedded/
  [server/space]="base|dsp"
  [server/params]="base"
  [server/instruments]="$below_instruments"
  [server/engine]="$below_instruments|instruments"
  [server/control]="$below_instruments|instruments|engine|protocol"
  [server/scene]="$below_instruments|instruments|engine|protocol|control"
  [server/net]="base|platform|protocol|control"
  [server/device]="$below_instruments|engine|protocol|control"
  [server/app]="$below_instruments|instruments|engine|protocol|control|scene|net|device"
  [clients/weftctl]="base|platform|protocol|clients/weftctl"
  [clients/washi_trainer]="base|media|clients/washi_trainer"
)
for folder in server/*/; do
  [[ -v may_include[${folder%/}] ]] || complain "give each layer a line in $0" "$folder"
done
for folder in "${!may_include[@]}"; do
  mapfile -t files < <(sources_in "$folder")
  check_includes "${folder##*/}${may_include[$folder]:+|}${may_include[$folder]}" "${files[@]}"
done

# From the lowest to the highest. Each may include those before it; the files of control/ itself may include all.
control_folders=(common clients tree publishing admission schedule planning mapping scene_file presets journal
  oscquery commands)
for folder in server/control/*/; do
  [[ " ${control_folders[*]} " == *" $(basename "$folder") "* ]] || complain "give each folder a place in $0" "$folder"
done
allowed=${may_include[server/control]}
for folder in "${control_folders[@]}"; do
  allowed+="|control/$folder"
  mapfile -t files < <(sources_in "server/control/$folder")
  check_includes "$allowed" "${files[@]}"
done

# These names are also everyday words, so they count only as an address, a folder, a namespace or a quoted name.
everyday="(string|delay)"
names=$(find server/instruments -mindepth 1 -maxdepth 1 -type d ! -name string ! -name delay -printf '%f\n' | paste -sd '|')
complain "nothing above instruments/ may name an instrument" \
  "$(grep -rniE "(^|[^a-z])($names)s?([^a-z]|$)|/$everyday\b|\"$everyday\"|[^:_a-z]$everyday::" \
    server/{engine,control,scene,net,device,app} || true)"

linux_only='<(linux/|sys/(prctl|syscall|epoll|eventfd|timerfd|inotify)\.h|systemd/|avahi-)|"/(proc|sys|dev/(snd|shm))\b'
linux_only+='|\b(memfd_create|prctl|syscall|gettid|sched_[gs]etaffinity|(recv|send)mmsg|pipe2|accept4|[a-z_]+_np)\('
linux_only+='|\b(MCL_ONFAULT|RLIMIT_RTPRIO|SO_RXQ_OVFL|SO_RCVBUFFORCE|incbin)\b'
mapfile -t files < <(sources_in protocol server clients/weftctl ! -path 'server/platform/*')
complain "what only Linux has belongs in server/platform/" "$(grep -HnE "$linux_only" "${files[@]}" || true)"
exit $status
