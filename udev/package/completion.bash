# shellcheck shell=bash
# Completes obdmon's command line. Commands and flags come from the program's own help.

_obdmon_commands() {
  "$1" --help | sed -n '/^Subcommands:/,/^$/s/^  \([a-z][a-z-]*\).*/\1/p'
}

# One line a flag: its name, and what stands for its value if it takes one.
_obdmon_flags() {
  "$1" "$2" --help 2>/dev/null |
    sed -En '/^Options:/,/^$/s/^  (-.,)?(--[a-z0-9-]+)( [^ ]+)?.*/\2\3/p'
}

_obdmon_rule_sets() {
  local prefix file
  prefix=$(dirname "$(readlink -f "$(type -P "$1")")")/..
  for file in "$prefix"/share/obdmon/specs/*.lola "$prefix"/specs/*.lola; do
    [[ -f $file ]] && basename "$file" .lola
  done
}

_obdmon_choices() {
  local program=${1/#\~/$HOME} word=$2 previous=$3 command=${COMP_WORDS[1]} flags
  if [[ $COMP_CWORD -eq 1 ]]; then
    _obdmon_commands "$program"
    printf '%s\n' --help --version
    return
  fi
  flags=$(_obdmon_flags "$program" "$command")
  if [[ $word == -* ]]; then
    cut -d ' ' -f 1 <<<"$flags"
  elif [[ $previous == --source ]]; then
    printf '%s\n' serial: bluetooth: ble: tcp: can: sim:
  elif [[ $previous == --listen ]]; then
    printf '%s\n' pty: tcp: can:
  elif ! grep -qF -- "$previous " <<<"$flags" && "$program" "$command" --help | grep -q '^  SPEC'; then
    _obdmon_rule_sets "$program"
    compgen -f -- "$word"
  fi
}

_obdmon() {
  local choice
  COMPREPLY=()
  # Not compgen -W, which would expand what it finds in a file's name.
  while IFS= read -r choice; do
    [[ $choice == "$2"* ]] && COMPREPLY+=("$choice")
  done < <(_obdmon_choices "$@" 2>/dev/null)
  if [[ ${COMPREPLY[0]:-} == *: ]]; then
    compopt -o nospace +o filenames 2>/dev/null
  fi
  return 0
}

complete -o default -o filenames -F _obdmon obdmon
