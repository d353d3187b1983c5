#!/usr/bin/env bash
# Times the harness against scikit-learn and Keras, on Linux. `--help` lists the rows.
set -euo pipefail
root=$(cd "$(dirname "$0")/.." && pwd)
cache="${XDG_CACHE_HOME:-$HOME/.cache}/harness-peers"
requirements="$root/scripts/peers/requirements.txt"

if [ -n "${HARNESS:-}" ] && ! binary=$(type -P -- "$HARNESS"); then
  echo "error: HARNESS is '$HARNESS', which is not an executable file" >&2
  exit 2
fi

# The copy is made last, so an interrupted installation is taken up again.
if ! cmp -s "$requirements" "$cache/venv/requirements.txt"; then
  echo "Installing the peers in $cache/venv" >&2
  python3 -m venv "$cache/venv" >&2
  "$cache/venv/bin/pip" install --quiet --requirement "$requirements" >&2
  cp "$requirements" "$cache/venv/requirements.txt"
fi

export PYTHONPATH="$root/scripts"
peers=("$cache/venv/bin/python" -u -m peers)

if [ -z "${HARNESS:-}" ]; then
  # A wrong call or a request for help should not have to wait for the build.
  help=$("${peers[@]}" harness --check "$@")
  if [ -n "$help" ]; then
    echo "$help"
    exit 0
  fi
  binary=$(
    cd "$root"
    cargo build --locked --release -p harness --message-format json-render-diagnostics |
      sed -n 's/.*"executable":"\([^"]*\/harness\)".*/\1/p'
  )
fi

exec "${peers[@]}" "$binary" "$@"
