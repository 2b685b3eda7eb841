#!/bin/sh
# Usage: scripts/demo.sh BUILD [FASTA]
# Indexes a genome in much less memory than its suffix array takes, and asks the index some things.
set -eu

build=$(cd "$1" && pwd)
fasta=${2:+$(cd "$(dirname "$2")" && pwd)/$(basename "$2")}
PATH=$build:$PATH
mkdir -p "$build/demo"
cd "$build/demo"

show() {
    printf '\n$ %s\n' "$*"
    "$@"
}

if [ -z "$fasta" ]; then
    fasta=simulated.fa
    echo "Simulating a genome of 80 million bases."
    "$build/bench/simulate" genome 80e6 >$fasta
fi

# The suffix array takes four bytes a base. The budget is three quarters of a byte, and 64 MiB at
# least. A compressed file is taken to hold three bases a byte.
bases=$(wc -c <"$fasta")
case $fasta in *.gz | *.bgz | *.zst | *.xz | *.bz2 | *.2bit) bases=$((bases * 3)) ;; esac
memory=$((bases * 3 / 4 / 1048576))
[ $memory -ge 64 ] || memory=64

show skewdex build -m ${memory}M -o demo.skx "$fasta"
show skewdex info demo.skx
show skewdex verify --full demo.skx
show skewdex find --count demo.skx GATTACA GATTACAGAT TTAGGGTTAGGG
show skewdex find --max-hits 5 demo.skx GATTACAGAT

# Two places of one pattern: the letters at each, and how far they go on to agree.
skewdex find --strand forward --max-hits 2 -o hits.bed demo.skx GATTACAGAT
if { read -r a a_start _ && read -r b b_start _; } <hits.bed; then
    show skewdex extract demo.skx "$a:$((a_start + 1))-$((a_start + 60))" \
        "$b:$((b_start + 1))-$((b_start + 60))"
    show skewdex lce demo.skx "$a:$((a_start + 1))" "$b:$((b_start + 1))"
fi
printf '\nThe index is %s.\n' "$build/demo/demo.skx"
