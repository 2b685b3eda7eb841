/* A failing disk and a failing allocator, put beneath the library through io/system.h. Builds must
 * use SKX_IO_PREAD, whose transfers pass that way. */
#ifndef SKX_TESTS_FAULTS_H
#define SKX_TESTS_FAULTS_H

#include "tests/support/durable.h"

#include <stdbool.h>

typedef enum {
    CALL_OPEN,
    CALL_CREATE,
    CALL_CLOSE,
    CALL_READ,
    CALL_WRITE,
    CALL_READ_TEMPORARY, /* of any file but the index to be */
    CALL_WRITE_TEMPORARY,
    CALL_RESERVE,
    CALL_TRUNCATE,
    CALL_SYNC,
    CALL_LOCK,
    CALL_RENAME,
    CALL_UNLINK,
    CALL_MKDIR,
    CALL_RMDIR,
    CALL_ALLOCATE,
    CALL_MAP,
    CALL_KINDS
} call_kind;

#define CALL(name) (1U << CALL_##name)

const char *call_name(call_kind call);

typedef enum { FAULT_NONE, FAULT_ERRNO, FAULT_SHORT, FAULT_FLIP, FAULT_POWER } fault_effect;

typedef struct {
    fault_effect effect;
    call_kind call;
    uint64_t number; /* it strikes the call of that kind with so many before it */
    int error;       /* of FAULT_ERRNO; after FAULT_POWER it is EIO */
    unsigned lasts;  /* a set of CALL()s, all of which fail from then on */
    loss_kind loss;  /* of FAULT_POWER */
} fault_plan;

typedef struct {
    uint64_t calls[CALL_KINDS];
    bool struck;
    int open_files;
} fault_tally;

/* Between these two, the library's files must lie in `folder`, and nothing is really synced. After
 * FAULT_POWER the folder holds what survived: that of the last moment, if no call was struck. */
void faults_begin(const char *folder, fault_plan plan);
fault_tally faults_end(void);

#endif
