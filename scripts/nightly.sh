#!/usr/bin/env bash
# Runs the nightly suite, compares it with the baseline, runs the criterion benchmarks, and adds the
# night to a history with a trend figure. Every step is tried, and any that fails makes it exit 1.
#
# Usage: nightly.sh [FOLDER [CRITERION_FLAG...]]     FOLDER defaults to results/nightly
#   NIGHTLY_DEVICE   --device for the suite [default: cpu]
set -euo pipefail
folder=$(mkdir -p -- "${1:-results/nightly}" && cd -- "${1:-results/nightly}" && pwd)
shift || true
cd "$(dirname "$0")/.."

cargo build --locked --release -p harness
harness="${CARGO_TARGET_DIR:-target}/release/harness"
# A new folder, since journals of an earlier night would answer in place of tonight's code.
night="$folder/$(date -u +%Y-%m-%dT%H%M%SZ)"
mkdir "$night"
ln -sfn "$(basename "$night")" "$folder/latest"

failed=()
"$harness" suite nightly --strict --device "${NIGHTLY_DEVICE:-cpu}" --out "$night" || failed+=(suite)
"$harness" compare results/reference/nightly "$night" | tee "$night/compare.md" || failed+=(compare)
CRITERION_HOME="$night/criterion" RAYON_NUM_THREADS=1 \
  cargo bench --locked --workspace --bench '*' -- "$@" || failed+=(benchmarks)
python3 scripts/nightly_history.py "$night" results/reference/nightly/finals.json \
  "$folder/history.jsonl" "${failed[@]}" || failed+=(history)

echo "Results: $night; trend: $folder/trend.svg"
if [ "${#failed[@]}" -gt 0 ]; then
  echo "Failed: ${failed[*]}" >&2
  exit 1
fi
