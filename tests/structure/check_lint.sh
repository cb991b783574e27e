#!/usr/bin/env bash
# Usage: check_lint.sh ROOT. Puts each breach of the layering rules into a copy of the sources, and expects
# scripts/check_layers.sh to name it.
set -euo pipefail
check=$1/scripts/check_layers.sh
copy=$(mktemp -d)
trap 'rm -rf "$copy"' EXIT
cp -r "$1"/{server,protocol,clients} "$copy"
"$check" "$copy"

while IFS='|' read -r folder line; do
  mkdir -p "$copy/$folder"
  echo "$line" >"$copy/$folder/breach.h"
  if findings=$("$check" "$copy" 2>&1) || [[ $findings != *"$folder/"* ]]; then
    echo "not found in $folder: $line"
    exit 1
  fi
  rm "$copy/$folder/breach.h"
  rmdir --ignore-fail-on-non-empty "$copy/$folder"
done <<'END'
server/engine|#include "control/controller.h"
server/control|#include "scene/setup.h"
server/control/tree|#include "control/planning/planner.h"
server/control/commands|#include "control/controller.h"
server/control/tree|#include "../controller.h"
server/control/unlisted|#pragma once
server/control/mapping|// Only for the Washi.
server/app|auto address = "/string/pluck";
server/app|auto address = "/delay/time";
server/device|#include <linux/futex.h>
server/media|int file = memfd_create("x", 0);
END
