#!/bin/sh
# Profiles jointree in one row of the benchmarks; docs/profiling.md explains the output.
set -eu

usage() {
    echo "usage: profile.sh [--cache] SECTION ROW [OPTION OF THE SECTION]..." >&2
    echo "Draws a flame graph of the row or, with --cache, counts its cache misses." >&2
    exit 2
}

need() {
    command -v "$1" >/dev/null || { echo "profile.sh: needs $1 ($2)" >&2; exit 1; }
}

flame_graph() {
    fifos=$(mktemp -d)
    trap 'rm -r "$fifos"' EXIT
    mkfifo "$fifos/control" "$fifos/ack"
    event=cpu-clock
    if perf stat -x, -e cycles true 2>&1 | grep -q '^[0-9]'; then event=cycles; fi
    # Recording starts switched off; the benchmark switches it on around each timed part.
    BENCH_PERF_FIFOS=$fifos perf record --quiet --event $event --freq 4999 --call-graph fp \
        --delay -1 --control "fifo:$fifos/control,$fifos/ack" --output "$out.data" -- "$@"
    perf script --input "$out.data" --no-inline | inferno-collapse-perf |
        inferno-flamegraph --title "$row ($event)" >"$out.svg"
    perf report --input "$out.data" --stdio --quiet --no-inline --no-children --call-graph none \
        --sort symbol --percent-limit 1
    echo "Wrote $out.svg and $out.data"
}

cache_misses() {
    valgrind --quiet --tool=cachegrind --cache-sim=yes --cachegrind-out-file="$out.cachegrind" "$@"
    # cg_annotate splits a function by the files of what it inlines, so add the counts up here.
    printf '%12s %12s %12s %12s  %s\n' Dr D1mr DLmr DLmw function
    awk '/^fn=/ { name = substr($0, 4) }
        /^[0-9]/ { reads[name] += $5; first[name] += $6; last[name] += $7; writes[name] += $10 }
        END { for (name in reads)
            printf "%12.0f %12.0f %12.0f %12.0f  %s\n", reads[name], first[name], last[name], writes[name], name }
    ' "$out.cachegrind" | sort -k 2,2 -n -r | sed -n 1,15p
    echo "Wrote $out.cachegrind"
}

record=flame_graph
if [ "${1-}" = --cache ]; then record=cache_misses; shift; fi
case ${2--} in -*) usage ;; esac
section=$1
row=$2
shift 2

if [ $record = flame_graph ]; then
    need perf "Debian: linux-perf"
    need inferno-flamegraph "cargo install inferno"
else
    need valgrind "Debian: valgrind"
fi

package=$(cd "$(dirname "$0")" && pwd)
export RUSTFLAGS="${RUSTFLAGS-} -C force-frame-pointers=yes"
cargo build --manifest-path "$package/Cargo.toml" --target-dir "$package/target" --profile profiling --bin "$section"
mkdir -p "$package/target/profiles"
out=$package/target/profiles/$(echo "$section/$row" | tr / -)
$record "$package/target/profiling/$section" "$row" --alone "$@"
