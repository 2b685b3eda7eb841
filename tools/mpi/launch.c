/* The fleet of skewdex-mpi: its members are the ranks of MPI_COMM_WORLD. MPI itself ends the job if
 * one of its calls fails. */
#include "tools/run/launch.h"

#include "builder/stopwatch.h"
#include "io/bits.h"
#include "tools/cli/message.h"

#include <mpi.h>
#include <stdlib.h>
#include <time.h>

#define MESSAGE_MEMORY SKX_MIB(8) /* that MPI touches once messages flow */

enum {
    PIECE =
        1 << 17, /* words in a message: MPI counts in ints, and takes as much again to combine */
    CALL_TAG = 1,
    SHORTEST_NAP = 20000, /* nanoseconds */
    LONGEST_NAP = 2000000
};

static skx_fleet fleet;

/* MPI would spin, and a member may wait for minutes, on a core that another could use. */
static void nap_until_done(MPI_Request request)
{
    int is_done = 0;
    for (long nap = SHORTEST_NAP;; nap = nap < LONGEST_NAP ? nap + nap / 4 : nap) {
        MPI_Request_get_status(request, &is_done, MPI_STATUS_IGNORE);
        if (is_done)
            return;
        (void)nanosleep(&(struct timespec){.tv_nsec = nap}, NULL);
    }
}

/* A member that has failed calls the others, so that they need not finish their stage first. Each
 * call is taken once all have met. */
static bool meet(bool failed)
{
    for (int other = 0; failed && other < (int)fleet.members; other++)
        if (other != (int)fleet.member)
            MPI_Bsend(NULL, 0, MPI_BYTE, other, CALL_TAG, MPI_COMM_WORLD);
    int failures = failed;
    MPI_Request request;
    MPI_Iallreduce(MPI_IN_PLACE, &failures, 1, MPI_INT, MPI_SUM, MPI_COMM_WORLD, &request);
    nap_until_done(request);
    MPI_Wait(&request, MPI_STATUS_IGNORE);
    for (int calls = failures - failed; calls > 0; calls--)
        MPI_Recv(NULL, 0, MPI_BYTE, MPI_ANY_SOURCE, CALL_TAG, MPI_COMM_WORLD, MPI_STATUS_IGNORE);
    return failures > 0;
}

static bool is_called(void)
{
    int is = 0;
    MPI_Iprobe(MPI_ANY_SOURCE, CALL_TAG, MPI_COMM_WORLD, &is, MPI_STATUS_IGNORE);
    return is;
}

static void combine(uint64_t *values, uint64_t count, skx_combination how)
{
    MPI_Op operation = how == SKX_SUM ? MPI_SUM : how == SKX_UNION ? MPI_BOR : MPI_MAX;
    for (uint64_t done = 0; done < count; done += PIECE)
        MPI_Allreduce(MPI_IN_PLACE, values + done, (int)skx_min(count - done, PIECE), MPI_UINT64_T,
                      operation, MPI_COMM_WORLD);
}

static _Noreturn void give_up(const char *cause)
{
    message(MESSAGE_ERROR, "%s", cause);
    MPI_Abort(MPI_COMM_WORLD, EXIT_FAILURE);
    exit(EXIT_FAILURE);
}

static unsigned count_on_node(void)
{
    MPI_Comm node;
    int count = 1;
    MPI_Comm_split_type(MPI_COMM_WORLD, MPI_COMM_TYPE_SHARED, 0, MPI_INFO_NULL, &node);
    MPI_Comm_size(node, &count);
    MPI_Comm_free(&node);
    return (unsigned)count;
}

skx_fleet *launch_fleet(void)
{
    static const skx_transport transport = {meet, is_called, combine};
    static void *room_for_calls;
    if (fleet.members > 0)
        return &fleet;
    int provided = 0;
    int member = 0;
    int members = 0;
    MPI_Init_thread(NULL, NULL, MPI_THREAD_SERIALIZED, &provided);
    MPI_Comm_rank(MPI_COMM_WORLD, &member);
    MPI_Comm_size(MPI_COMM_WORLD, &members);
    if (provided < MPI_THREAD_SERIALIZED)
        give_up("this MPI library allows no calls from threads");
    int bytes = 2 * members * MPI_BSEND_OVERHEAD;
    room_for_calls = malloc((size_t)bytes);
    if (!room_for_calls)
        give_up("out of memory");
    MPI_Buffer_attach(room_for_calls, bytes);
    fleet = (skx_fleet){(unsigned)member, (unsigned)members, count_on_node(), &transport,
                        .own_memory = skx_peak_memory() + MESSAGE_MEMORY};
    return &fleet;
}

void launch_leave(void)
{
    MPI_Finalize();
}
