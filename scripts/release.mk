# Installing, and the forms in which skewdex is handed on.

PREFIX ?= /usr/local
BINDIR ?= $(PREFIX)/bin
LIBDIR ?= $(PREFIX)/lib
INCLUDEDIR ?= $(PREFIX)/include
DATADIR ?= $(PREFIX)/share
INSTALL ?= install

.PHONY: install uninstall dist deb static

$(BUILD)/skewdex.1: $(BUILD)/skewdex
	$< --man-page >$@

$(BUILD)/skewdex.bash: $(BUILD)/skewdex
	$< --bash-completion >$@

# skewdex-mpi comes along if it has been built, or is asked for too.
PROGRAMS = $(BUILD)/skewdex \
    $(if $(wildcard $(BUILD)/skewdex-mpi)$(filter mpi,$(MAKECMDGOALS)),$(BUILD)/skewdex-mpi)

install: all $(PROGRAMS) $(BUILD)/skewdex.1 $(BUILD)/skewdex.bash
	$(INSTALL) -D -m 755 -t "$(DESTDIR)$(BINDIR)" $(PROGRAMS)
	$(INSTALL) -D -m 644 include/skewdex.h "$(DESTDIR)$(INCLUDEDIR)/skewdex.h"
	$(INSTALL) -D -m 644 $(BUILD)/libskewdex.a "$(DESTDIR)$(LIBDIR)/libskewdex.a"
	$(INSTALL) -D -m 644 $(BUILD)/libskewdex.so "$(DESTDIR)$(LIBDIR)/libskewdex.so.$(VERSION)"
	ln -sf libskewdex.so.$(VERSION) "$(DESTDIR)$(LIBDIR)/$(SONAME)"
	ln -sf $(SONAME) "$(DESTDIR)$(LIBDIR)/libskewdex.so"
	printf '%s\n' 'prefix=$(PREFIX)' 'libdir=$(LIBDIR)' 'includedir=$(INCLUDEDIR)' '' \
	    'Name: skewdex' 'Description: Enhanced suffix arrays of large genomes' \
	    'Version: $(VERSION)' 'Cflags: -I"$${includedir}"' 'Libs: -L"$${libdir}" -lskewdex' \
	    'Libs.private: -fopenmp $(LIBS)' | \
	    $(INSTALL) -D -m 644 /dev/stdin "$(DESTDIR)$(LIBDIR)/pkgconfig/skewdex.pc"
	$(INSTALL) -D -m 644 $(BUILD)/skewdex.1 "$(DESTDIR)$(DATADIR)/man/man1/skewdex.1"
	$(INSTALL) -D -m 644 $(BUILD)/skewdex.bash "$(DESTDIR)$(DATADIR)/bash-completion/completions/skewdex"

uninstall:
	$(RM) $(foreach file,skewdex skewdex-mpi,"$(DESTDIR)$(BINDIR)/$(file)") \
	    "$(DESTDIR)$(INCLUDEDIR)/skewdex.h" \
	    $(foreach file,libskewdex.a libskewdex.so $(SONAME) libskewdex.so.$(VERSION) pkgconfig/skewdex.pc,"$(DESTDIR)$(LIBDIR)/$(file)") \
	    $(foreach file,man/man1/skewdex.1 bash-completion/completions/skewdex,"$(DESTDIR)$(DATADIR)/$(file)")

# The files that git tracks; in an unpacked tarball, all but those that were built. The same sources
# give the same bytes.
IS_CHECKOUT := $(wildcard .git)
LIST_SOURCES = $(if $(IS_CHECKOUT),git ls-files,find . \( -name build -o -name __pycache__ \
    -o -name '*.egg-info' \) -prune -o -type f -printf '%P\n')
SOURCE_DATE_EPOCH ?= $(shell $(if $(IS_CHECKOUT),git log -1 --format=%ct,date -r Makefile +%s))
dist:
	@mkdir -p $(BUILD)
	$(LIST_SOURCES) >$(BUILD)/sources
	LC_ALL=C sort $(BUILD)/sources | tar --create --gzip --file $(BUILD)/skewdex-$(VERSION).tar.gz \
	    --owner=0 --group=0 --numeric-owner --mode=u+w,go=u,go-w --mtime=@$(SOURCE_DATE_EPOCH) \
	    --transform 's,^,skewdex-$(VERSION)/,S' --files-from -

deb:
	$(RM) -r $(BUILD)/deb
	umask 022 && $(MAKE) install DESTDIR=$(BUILD)/deb/debian/skewdex PREFIX=/usr \
	    LIBDIR=/usr/lib/$$(dpkg-architecture -qDEB_HOST_MULTIARCH) PROGRAMS=$(BUILD)/skewdex
	scripts/deb.sh $(BUILD)/deb $(VERSION) $(BUILD)

# An optional library is left out if it has no static form, as Debian's ISA-L has not.
static_found = $(if $(filter /%,$(shell $(CC) -print-file-name=lib$(1).a)),$(2),0)
static:
	$(MAKE) $(BUILD)/static/skewdex BUILD=$(BUILD)/static LDFLAGS='$(LDFLAGS) -static -s' \
	    URING=$(call static_found,uring,$(URING)) ISAL=$(call static_found,isal,$(ISAL))
