#!/bin/sh
# Usage: scripts/packages.sh GROUP...
# Makes sure that the packages of the named groups are there. It installs the missing ones where it
# has the right to, and otherwise prints the command that would.
set -eu

# The probe is a header, a command, a library, or a Python module or its type stubs. A "?" after the
# group marks a package that skewdex can do without, and "-" one that a package manager lacks.
table() {
    cat <<'END'
#group  probe                   apt                 dnf                 conda
build   command:CC              gcc                 gcc                 c-compiler
build   header:stdio.h          libc6-dev           glibc-devel         c-compiler
build   command:pkg-config      pkg-config          pkgconf-pkg-config  pkg-config
build   header:zstd.h           libzstd-dev         libzstd-devel       zstd
build   header:xxhash.h         libxxhash-dev       xxhash-devel        xxhash
build   header:zlib.h           zlib1g-dev          zlib-devel          zlib
build   header:lzma.h           liblzma-dev         xz-devel            xz
build   header:bzlib.h          libbz2-dev          bzip2-devel         bzip2
build   header:md5.h            libmd-dev           libmd-devel         libmd
build?  header:liburing.h       liburing-dev        liburing-devel      liburing
build?  header:isa-l.h          libisal-dev         isa-l-devel         isa-l
test    header:cmocka.h         libcmocka-dev       libcmocka-devel     cmocka
test    header:divsufsort.h     libdivsufsort-dev   libdivsufsort-devel libdivsufsort
test    module:pytest           python3-pytest      python3-pytest      pytest
test    module:numpy            python3-numpy       python3-numpy       numpy
test    module:xxhash           python3-xxhash      python3-xxhash      python-xxhash
test    command:c++             g++                 gcc-c++             cxx-compiler
test    command:samtools        samtools            samtools            samtools
test?   command:seqkit          seqkit              -                   seqkit
test?   command:mummer          mummer              -                   mummer
test?   command:jellyfish       jellyfish           -                   kmer-jellyfish
test?   command:gt              genometools         -                   genometools-genometools
test?   command:dot             graphviz            graphviz            graphviz
test?   command:bedtools        bedtools            BEDTools            bedtools
test?   module:seccomp          python3-seccomp     python3-libseccomp  -
test?   command:qemu-x86_64     qemu-user           qemu-user           -
test    command:bgzip           tabix               htslib-tools        htslib
test    command:zstd            zstd                zstd                zstd
test    command:xz              xz-utils            xz                  xz
test    command:bzip2           bzip2               bzip2               bzip2
mpi     mpi-header:mpi.h        libopenmpi-dev      openmpi-devel       openmpi
mpi?    file:/usr/share/doc/ragout/examples/E.Coli ragout-examples -    -
test    command:pgrep           procps              procps-ng           procps-ng
mpi     command:mpirun          openmpi-bin         openmpi             openmpi
bench   header:divsufsort.h     libdivsufsort-dev   libdivsufsort-devel libdivsufsort
bench   command:c++             g++                 gcc-c++             cxx-compiler
bench?  c++-header:sdsl/int_vector.hpp libsdsl-dev  -                   sdsl-lite
bench   module:json             python3             python3             python
bench?  command:gt              genometools         -                   genometools-genometools
bench?  command:jellyfish       jellyfish           -                   kmer-jellyfish
bench?  command:mkvtree         vmatch              -                   vmatch
bench?  command:mummer          mummer              -                   mummer
bench?  command:e-mem           e-mem               -                   -
bench?  command:seqkit          seqkit              -                   seqkit
bench?  command:igzip           isal                isa-l-tools         isa-l
bench?  command:bgzip           tabix               htslib-tools        htslib
fuzz    command:clang           clang               clang               clang
fuzz    clang-header:sanitizer/asan_interface.h libclang-rt-dev compiler-rt compiler-rt
fuzz    clang-header:omp.h      libomp-dev          libomp-devel        llvm-openmp
fuzz    command:bgzip           tabix               htslib-tools        htslib
fuzz    command:zstd            zstd                zstd                zstd
fuzz    command:xz              xz-utils            xz                  xz
fuzz    command:bzip2           bzip2               bzip2               bzip2
release command:git             git                 git                 git
release command:clang           clang               clang               clang
release clang-header:omp.h      libomp-dev          libomp-devel        llvm-openmp
release command:dpkg-shlibdeps  dpkg-dev            dpkg-dev            -
release module:pip              python3-pip         python3-pip         pip
release module:setuptools       python3-setuptools  python3-setuptools  setuptools
release module:wheel            python3-wheel       python3-wheel       wheel
aarch64 command:qemu-aarch64    qemu-user           qemu-user           -
aarch64 command:aarch64-linux-gnu-gcc gcc-aarch64-linux-gnu -           -
aarch64 aarch64-library:c       libc6-dev-arm64-cross -                 -
aarch64 aarch64-library:zstd    libzstd-dev:arm64   -                   -
aarch64 aarch64-library:xxhash  libxxhash-dev:arm64 -                   -
aarch64 aarch64-library:z       zlib1g-dev:arm64    -                   -
aarch64 aarch64-library:lzma    liblzma-dev:arm64   -                   -
aarch64 aarch64-library:bz2     libbz2-dev:arm64    -                   -
aarch64 aarch64-library:md      libmd-dev:arm64     -                   -
races   command:clang           clang               clang               clang
races   clang-header:omp.h      libomp-dev          libomp-devel        llvm-openmp
races   clang-header:sanitizer/tsan_interface.h libclang-rt-dev compiler-rt compiler-rt
lint    command:clang           clang               clang               clang
lint    command:clang-format    clang-format        clang-tools-extra   clang-format
lint    command:clang-tidy      clang-tidy          clang-tools-extra   clang-tools
lint    clang-header:omp.h      libomp-dev          libomp-devel        llvm-openmp
lint    module:flake8           flake8              python3-flake8      flake8
lint    module:mypy             mypy                python3-mypy        mypy
lint    stubs:setuptools        python3-typeshed    -                   types-setuptools
lint    command:shellcheck      shellcheck          ShellCheck          shellcheck
END
}

has_command() {
    command -v "$1" >/dev/null
}

# shellcheck disable=SC2086 # the compiler and its flags may be several words
is_there() {
    case $1 in
    command:CC) ${CC:-cc} --version ;;
    command:*) has_command "${1#*:}" ;;
    header:*) echo "#include <${1#*:}>" | ${CC:-cc} ${CPPFLAGS:-} -E - ;;
    c++-header:*) echo "#include <${1#*:}>" | ${CXX:-c++} ${CPPFLAGS:-} -x c++ -E - ;;
    clang-header:*) echo "#include <${1#*:}>" | clang -fopenmp -E - ;;
    file:*) [ -e "${1#*:}" ] ;;
    mpi-header:*) echo "#include <${1#*:}>" | "${MPICC:-mpicc}" -E - ;;
    aarch64-library:*) [ -f "$(aarch64-linux-gnu-gcc -print-file-name="lib${1#*:}.a")" ] ;;
    stubs:*) "${PYTHON:-python3}" -c "__import__('${1#*:}-stubs')" ;;
    module:*) "${PYTHON:-python3}" -c "import ${1#*:}" ;;
    esac >/dev/null 2>&1
}

manager=conda
if has_command apt-get; then
    manager=apt
elif has_command dnf; then
    manager=dnf
fi

missing='' missing_conda='' essential=''
while read -r group probe apt dnf conda; do
    case " $* " in *" ${group%\?} "*) ;; *) continue ;; esac
    is_there "$probe" && continue
    package=$apt
    [ $manager = dnf ] && package=$dnf
    [ "$group" = "${group%\?}" ] && [ "$package" != - ] && essential="$essential $package"
    case "$missing - " in *" $package "*) ;; *) missing="$missing $package" ;; esac
    case "$missing_conda - " in *" $conda "*) ;; *) missing_conda="$missing_conda $conda" ;; esac
done <<END
$(table)
END
[ -n "$missing" ] || exit 0

install_list() {
    if [ $manager = dnf ]; then
        $as_root dnf install -y "$@"
    else
        $as_root DEBIAN_FRONTEND=noninteractive apt-get install -y -qq --no-install-recommends "$@"
    fi
}

as_root=''
if [ "$(id -u)" = 0 ]; then
    as_root="env"
elif sudo -n true 2>/dev/null; then
    as_root="sudo -n env"
fi

# shellcheck disable=SC2086 # lists of names
if [ -n "$as_root" ] && [ $manager != conda ]; then
    echo "Installing missing packages:$missing" >&2
    case $missing in *:arm64*) $as_root dpkg --add-architecture arm64 ;; esac
    # One source that cannot be reached need not be the one that has our packages.
    [ $manager = dnf ] || $as_root apt-get update -qq || true
    install_list $missing && exit 0
    # The distribution may lack an optional one.
    [ -n "$essential" ] && [ "$essential" != "$missing" ] && install_list $essential && exit 0
fi

{
    echo "Some packages are missing. To install them:"
    case $manager in
    apt) echo "    sudo apt-get install$missing" && echo "or, without root:" ;;
    dnf) echo "    sudo dnf install$missing" && echo "or, without root:" ;;
    esac
    echo "    conda install -c conda-forge -c bioconda$missing_conda"
    [ -n "$essential" ] || echo "They are optional: going on without them."
} >&2
[ -z "$essential" ]
