#!/bin/sh
# Usage: tests/fuzz/seed.sh TARGET FOLDER
# Puts a few valid files into a fuzz target's corpus, for it to start from.
set -eu
mkdir -p "$2"
cd "$2"

fasta() {
    printf '>a b\r\n%s\nacgtNN\n;c\n>\n' "$(printf 'GATTACA%.0s' 1 2 3 4 5 6 7 8 9 10 11 12)"
}

case $1 in
fastx)
    fasta >plain
    fasta | iconv -t UTF-16 >utf16
    printf '\357\273\277@a\nAC\nGT\n+a\n@+\nII\n@b\n+\n' >fastq
    printf 'r\t0\tc\t1\t6\t4M\t*\t0\t0\tACGT\tIIII\n' >sam
    ;;
twobit)
    printf '\0\0\0\0\1\0\0\0\0\0\0\0\1a\26\0\0\0\16\0\0\0' >record
    printf '\1\0\0\0\2\0\0\0\3\0\0\0\1\0\0\0\4\0\0\0\6\0\0\0\0\0\0\0GTAC' >>record
    ;;
members)
    for program in gzip bgzip zstd 'xz -0' 'bzip2 -1'; do
        fasta | $program -c >"${program% *}"
    done
    cat bgzip gzip bgzip zstd >joined
    ;;
index)
    printf '\0\14\2\5\0\7\0' >edit
    ;;
queries)
    for query in $(seq 0 31); do
        printf '%b\0\0\0\14\2\5\0\7\0' "\\0$(printf %o "$query")" >"query$query"
    done
    ;;
*)
    printf "name,Primer (5'-3')\n\"p,\"\"1\",ACGTACGT\nA,\n" >commas
    printf 'sep=;\nACGTAC;p1;;\n# c\n\np2 AC GT\n' >semicolons
    printf 'a:1,000\tb:2,000-3,000\n"c d"\na:1,000,b:5\n' >positions
    ;;
esac
