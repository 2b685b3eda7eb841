#include "tools/help/help.h"

#include "index/format.h"
#include "io/cpu.h"

#include <bzlib.h>
#include <lzma.h>
#include <xxhash.h>
#include <zlib.h>
#include <zstd.h>
#ifdef SKX_HAVE_URING
#include <liburing.h>
#endif

static const char *io_back_end(void)
{
#ifdef SKX_HAVE_URING
    struct io_uring ring;
    if (io_uring_queue_init(1, &ring, 0) != 0)
        return "pread (this system refuses io_uring)";
    io_uring_queue_exit(&ring);
    return "uring";
#else
    return "pread (built without liburing)";
#endif
}

static void put_libraries(writer *out)
{
    unsigned xxhash = XXH_versionNumber();
    const char *bzip2 = BZ2_bzlibVersion(); /* a comma and a date follow the number */
    put_format(out, "libraries: zstd %s, xxHash %u.%u.%u, zlib %s, liblzma %s, bzip2 %.*s",
               ZSTD_versionString(), xxhash / 10000, xxhash / 100 % 100, xxhash % 100,
               zlibVersion(), lzma_version_string(), (int)strcspn(bzip2, ","), bzip2);
#ifdef SKX_HAVE_ISAL
    put_string(out, ", ISA-L");
#endif
#ifdef SKX_HAVE_URING
    put_string(out, ", liburing");
#endif
    put_string(out, ", libmd\n");
}

void help_version(writer *out)
{
    put_format(out, "skewdex %s\nindex format: %d\n", SKX_VERSION, SKX_FORMAT_VERSION);
    put_libraries(out);
    put_format(out, "I/O back end: %s\ninstruction set: %s\n", io_back_end(),
               skx_isa_name(skx_cpu_isa()));
}
