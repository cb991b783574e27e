# Sourced by the checks. One live server at a time, on a free port of the loopback address.

# start_server LOG COMMAND...: returns once the server plays, however long that takes, and sets server_port.
start_server() {
  server_log=$1
  shift
  : >"$server_log"
  "$@" --port 0 >"$server_log" 2>&1 &
  server_pid=$!
  trap '[[ -z $server_pid ]] || kill "$server_pid"' EXIT
  until grep -q '^Try: ' "$server_log"; do
    kill -0 "$server_pid" 2>/dev/null || { server_pid=""; cat "$server_log"; echo "the server did not start" >&2; exit 1; }
    sleep 0.2
  done
  server_port=$(sed -n 's/^Try: .* --port \([0-9]*\) .*/\1/p' "$server_log")
}

stop_server() {
  local pid=$server_pid
  server_pid=""
  kill "$pid"
  wait "$pid" || { cat "$server_log"; echo "the server did not end cleanly" >&2; exit 1; }
}

# status_of KEY WEFTCTL...
status_of() { "${@:2}" status | awk -v key="$1" '$1 == key { print $2 }'; }

# play_frames COUNT WEFTCTL...: waits until the server has played so many more. The limit only ends a failing check.
play_frames() {
  local until tries
  until=$(($(status_of frames "${@:2}") + $1))
  for ((tries = 0; tries < 1500; ++tries)); do
    (($(status_of frames "${@:2}") < until)) || return 0
    sleep 0.2
  done
  echo "the server's clock stands still" >&2
  exit 1
}
