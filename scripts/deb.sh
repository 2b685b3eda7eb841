#!/bin/sh
# Usage: scripts/deb.sh STAGE VERSION FOLDER
# Makes a Debian package in FOLDER of what `make deb` has installed under STAGE/debian/skewdex.
set -eu
umask 022

root=$1/debian/skewdex version=$2
library=$(echo "$root"/usr/lib/*/libskewdex.so."$version")
soname=$(objdump -p "$library" | awk '$1 == "SONAME" { print $2 }')

strip --strip-unneeded "$root/usr/bin/skewdex" "$library"
strip --strip-debug "${library%.so.*}.a"
gzip -9n "$root/usr/share/man/man1/skewdex.1"
mkdir -p "$root/DEBIAN" "$root/usr/share/doc/skewdex"
for document in README.md docs; do
    [ ! -e $document ] || cp -R $document "$root/usr/share/doc/skewdex"
done

echo "libskewdex ${soname##*.} skewdex (>= $version)" >"$root/DEBIAN/shlibs"
echo "activate-noawait ldconfig" >"$root/DEBIAN/triggers"
echo "Source: skewdex" >"$1/debian/control" # dpkg-shlibdeps wants a source tree
depends=$(cd "$1" && dpkg-shlibdeps -O "debian/skewdex/usr/bin/skewdex" "${library#"$1"/}")

cat >"$root/DEBIAN/control" <<END
Package: skewdex
Version: $version
Architecture: $(dpkg --print-architecture)
Maintainer: ${DEBFULLNAME:-skewdex maintainers} <${DEBEMAIL:-root@localhost}>
Installed-Size: $(du -sk "$root/usr" | cut -f1)
Depends: ${depends#*=}
Section: science
Priority: optional
Description: enhanced suffix arrays of large genomes, built in little memory
 skewdex builds a genome's suffix array and LCP array on disk, in parallel and
 within a memory budget, and answers queries from the mapped index. This package
 has the program, the C library and its header.
END
dpkg-deb --root-owner-group --build "$root" "$3"
