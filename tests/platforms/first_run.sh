#!/usr/bin/env bash
# What a new user does: ./weft run, and a message from a second terminal. The server must make a sound.
set -euo pipefail
cd "$(dirname "${BASH_SOURCE[0]}")/../.."
source tests/platforms/server.sh
folder=$(mktemp -d)

start_server "$folder/log" ./weft run --record "$folder/first.wav"
cat "$folder/log"
weftctl=(build/bin/weftctl --port "$server_port" --timeout 60)
"${weftctl[@]}" send /fern/shape spiral
[[ $("${weftctl[@]}" get /fern/shape) == *spiral* ]]
play_frames 96000 "${weftctl[@]}"
stop_server

# Silence has one distinct word, and the header a few dozen.
distinct=$(od -An -v -w4 -tx4 "$folder/first.wav" | sort -u | wc -l)
echo "The recording has $distinct distinct words"
((distinct > 10000))
