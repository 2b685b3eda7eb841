#include "tests/support/faults.h"

#include "io/bits.h"
#include "io/system.h"
#include "tests/support/testing.h"

#include <errno.h>
#include <fcntl.h>
#include <pthread.h>
#include <stdlib.h>
#include <sys/mman.h>
#include <unistd.h>

enum { MOST_DESCRIPTORS = 1 << 16, SYNC_MICROSECONDS = 200 };

/* Calls go through one at a time, so that a power failure has a moment. */
static pthread_mutex_t lock = PTHREAD_MUTEX_INITIALIZER;
static skx_system_calls real;
static fault_plan fault;
static fault_tally tally;
static bool is_temporary[MOST_DESCRIPTORS];

const char *call_name(call_kind call)
{
    static const char *const names[CALL_KINDS] = {"open",
                                                  "create",
                                                  "close",
                                                  "read of the index",
                                                  "write of the index",
                                                  "temporary read",
                                                  "temporary write",
                                                  "fallocate",
                                                  "ftruncate",
                                                  "fsync",
                                                  "flock",
                                                  "rename",
                                                  "unlink",
                                                  "mkdir",
                                                  "rmdir",
                                                  "posix_memalign",
                                                  "mmap"};
    return names[call];
}

static bool minds_durability(void)
{
    return fault.effect == FAULT_POWER || fault.call == CALL_SYNC;
}

/* Takes the lock, and says what becomes of this call. */
static fault_effect enter(call_kind call)
{
    pthread_mutex_lock(&lock);
    bool is_due = tally.calls[call]++ == fault.number && call == fault.call;
    tally.struck |= is_due && fault.effect != FAULT_NONE;
    if (is_due && fault.effect == FAULT_POWER)
        durable_cut_power(fault.loss, fault.number * CALL_KINDS + call);
    if (tally.struck && (fault.effect == FAULT_POWER || fault.lasts >> call & 1))
        return FAULT_ERRNO;
    return is_due ? fault.effect : FAULT_NONE;
}

static ssize_t leave(ssize_t result)
{
    int error = errno;
    pthread_mutex_unlock(&lock);
    errno = error;
    return result;
}

static int refuse(void)
{
    errno = fault.effect == FAULT_POWER ? EIO : fault.error;
    return -1;
}

#define PASS(kind, call) (int)leave(enter(CALL_##kind) == FAULT_ERRNO ? refuse() : real.call)

/* O_DIRECT would only slow the tests down, and forbid short transfers of any length. */
static int open_file(const char *path, int flags, mode_t mode)
{
    if (enter(flags & O_CREAT ? CALL_CREATE : CALL_OPEN) == FAULT_ERRNO)
        return (int)leave(refuse());
    int descriptor = real.open(path, flags & ~O_DIRECT, mode);
    if (descriptor >= 0) {
        tally.open_files++;
        is_temporary[descriptor % MOST_DESCRIPTORS] = !strstr(path, "/index");
    }
    return (int)leave(descriptor);
}

/* Linux frees the descriptor even when it reports a failure. */
static int close_file(int descriptor)
{
    fault_effect effect = enter(CALL_CLOSE);
    tally.open_files--;
    if (real.close(descriptor) != 0)
        abort(); /* it was closed twice */
    return (int)leave(effect == FAULT_ERRNO ? refuse() : 0);
}

static void flip_a_bit(uint8_t *bytes, size_t length)
{
    while (length > 1 && bytes[length - 1] == 0) /* padding is of no interest */
        length--;
    uint64_t seed = fault.number, bit = random_below(&seed, 8 * length);
    bytes[bit / 8] ^= (uint8_t)(1 << bit % 8);
}

static size_t moved(fault_effect effect, size_t length)
{
    return effect == FAULT_SHORT ? 1 + length / 3 : length;
}

static ssize_t read_at(int descriptor, void *bytes, size_t length, off_t offset)
{
    fault_effect effect =
        enter(is_temporary[descriptor % MOST_DESCRIPTORS] ? CALL_READ_TEMPORARY : CALL_READ);
    if (effect == FAULT_ERRNO)
        return leave(refuse());
    ssize_t got = real.pread(descriptor, bytes, moved(effect, length), offset);
    if (effect == FAULT_FLIP && got > 0)
        flip_a_bit(bytes, (size_t)got);
    return leave(got);
}

static ssize_t write_at(int descriptor, const void *bytes, size_t length, off_t offset)
{
    fault_effect effect =
        enter(is_temporary[descriptor % MOST_DESCRIPTORS] ? CALL_WRITE_TEMPORARY : CALL_WRITE);
    if (effect == FAULT_ERRNO)
        return leave(refuse());
    if (effect != FAULT_FLIP)
        return leave(real.pwrite(descriptor, bytes, moved(effect, length), offset));
    uint8_t *flipped = memcpy(malloc(length), bytes, length);
    flip_a_bit(flipped, length);
    ssize_t put = real.pwrite(descriptor, flipped, length, offset);
    free(flipped);
    return leave(put);
}

static int sync_file(int descriptor)
{
    if (gettid() != getpid()) /* let the build get ahead of a checkpoint in the background */
        (void)usleep(SYNC_MICROSECONDS);
    bool fails = enter(CALL_SYNC) == FAULT_ERRNO;
    if (minds_durability() && !fails)
        durable_sync(descriptor);
    else if (minds_durability() && fault.effect == FAULT_ERRNO && fault.error != EINTR)
        durable_roll_back(descriptor);
    return (int)leave(fails ? refuse() : 0);
}

/* Only the size changes, which is quicker. */
static int reserve(int descriptor, int mode, off_t offset, off_t length)
{
    (void)mode;
    return PASS(RESERVE,
                ftruncate(descriptor, (off_t)skx_max((uint64_t)(offset + length),
                                                     (uint64_t)lseek(descriptor, 0, SEEK_END))));
}

static int cut(int descriptor, off_t length)
{
    return PASS(TRUNCATE, ftruncate(descriptor, length));
}

static int lock_file(int descriptor, int operation)
{
    return PASS(LOCK, flock(descriptor, operation));
}

static int rename_file(const char *from, const char *to)
{
    return PASS(RENAME, rename(from, to));
}

static int unlink_file(const char *path)
{
    return PASS(UNLINK, unlink(path));
}

static int make_folder(const char *path, mode_t mode)
{
    return PASS(MKDIR, mkdir(path, mode));
}

static int remove_folder(const char *path)
{
    return PASS(RMDIR, rmdir(path));
}

static int allocate(void **memory, size_t alignment, size_t bytes)
{
    bool fails = enter(CALL_ALLOCATE) == FAULT_ERRNO;
    return (int)leave(fails ? ENOMEM : real.posix_memalign(memory, alignment, bytes));
}

static void *map(void *at, size_t bytes, int protection, int flags, int descriptor, off_t offset)
{
    bool fails = leave(enter(CALL_MAP) == FAULT_ERRNO ? refuse() : 0) < 0;
    return fails ? MAP_FAILED : real.mmap(at, bytes, protection, flags, descriptor, offset);
}

void faults_begin(const char *folder, fault_plan plan)
{
    fault = plan;
    tally = (fault_tally){0};
    if (minds_durability())
        durable_watch(folder);
    real = skx_system;
    skx_system = (skx_system_calls){.open = open_file,
                                    .close = close_file,
                                    .pread = read_at,
                                    .pwrite = write_at,
                                    .fallocate = reserve,
                                    .ftruncate = cut,
                                    .fsync = sync_file,
                                    .flock = lock_file,
                                    .rename = rename_file,
                                    .unlink = unlink_file,
                                    .mkdir = make_folder,
                                    .rmdir = remove_folder,
                                    .posix_memalign = allocate,
                                    .mmap = map};
}

fault_tally faults_end(void)
{
    skx_system = real;
    if (fault.effect == FAULT_POWER && !tally.struck)
        durable_cut_power(fault.loss, fault.number);
    if (fault.effect == FAULT_POWER)
        durable_restore();
    durable_forget();
    return tally;
}
