# Bash completion for weftctl. Source this file, or install it as bash-completion/completions/weftctl.
# weftctl itself works out what fits, and asks the server for addresses.
# shellcheck shell=bash

# Prints $1 with each $NAME and ${NAME} replaced by its value, as in "--port $port". It runs nothing.
_weftctl_expand() {
  # shellcheck disable=SC2016 # the $ belongs to the regular expression
  local rest=$1 name variable='^([^$]*)\$(\{([A-Za-z_][A-Za-z0-9_]*)\}|([A-Za-z_][A-Za-z0-9_]*))(.*)$'
  while [[ $rest =~ $variable ]]; do
    name=${BASH_REMATCH[3]}${BASH_REMATCH[4]}
    printf %s "${BASH_REMATCH[1]}${!name-}"
    rest=${BASH_REMATCH[5]}
  done
  printf %s "$rest"
}

# Bash passes the program as it was typed, and the text that a completion will replace.
_weftctl() {
  local program piece=$2 before after kind='' candidate
  program=$(_weftctl_expand "${1/#\~\//$HOME/}")
  before=$(_weftctl_expand "${COMP_LINE:0:COMP_POINT}")
  after=$(_weftctl_expand "${COMP_LINE:COMP_POINT}")
  COMPREPLY=()
  {
    read -r kind
    while IFS= read -r candidate; do COMPREPLY+=("$candidate"); done
  } < <("$program" --complete "$before" "$after" "$piece" 2>/dev/null </dev/null)

  if [[ $kind == files ]]; then
    # Readline's own completion knows best how to quote a name. The bash 3 of macOS has no compopt.
    compopt -o default 2>/dev/null && return
    while IFS= read -r candidate; do COMPREPLY+=("$candidate"); done < <(compgen -f -- "$piece")
  elif [[ ${COMPREPLY[0]-} == */ ]]; then
    compopt -o nospace 2>/dev/null # the next segment of the address follows
  fi
  return 0
}

complete -F _weftctl weftctl
