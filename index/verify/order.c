/* Proves the suffix array and the LCP values by induction, and compares no two suffixes.
 *
 * Take as **rows** the empty suffix at the end of each run, by position, and then the suffix array.
 * Extend each row that does not begin a run by the symbol before it. The rows that gain a symbol c
 * must give, in their order, the suffix array's bucket of c. There each LCP value must be one more
 * than the least between the two rows that were extended, and the first must be 0.
 *
 * That is enough. From the end of its run, every suffix is reached, so each occurs once. And if
 * order and LCP values are true of the first k symbols of every row, the rule makes them true of
 * the first k + 1. The time does not depend on how long the repeats are.
 *
 * Only the symbols before the rows are read at random. They are gathered for a **window** of rows,
 * from one segment of the text after another. */
#include "index/verify/checks.h"
#include "index/verify/ranks.h"

enum { AHEAD = 32, DNA_CODES = 4, TASKS_FOR_EACH_THREAD = 64 };

/* The rows of one task that gain one symbol. */
typedef struct {
    uint64_t count;
    uint64_t rank;       /* that the first must give */
    uint64_t lcp;        /* that the index has at that rank */
    uint64_t head, tail; /* 1 + the least LCP value up to the first row, and after the last */
} share;

typedef struct {
    const skx_segment *segment;
    unsigned codes;
    uint64_t first;   /* row */
    uint16_t *before; /* for each row, its symbol, or `codes` if it begins a run */
    share *shares;    /* `codes` for each task */
    uint64_t tasks;
    struct {
        uint64_t rank, end; /* the part of the bucket that earlier windows left */
        uint64_t tail;
    } buckets[SKX_MAX_CODES];
} window;

typedef struct {
    uint64_t positions[SKX_TASK_ITEMS], lcps[SKX_TASK_ITEMS];
    struct {
        uint64_t position, lcp;
    } extended[SKX_TASK_ITEMS]; /* by symbol */
    uint16_t chosen[SKX_TASK_ITEMS];
} workspace;

_Static_assert(sizeof(workspace) <= SKX_SCRATCH_BYTES, "the workspace is the task's scratch");

/* Reads the task's rows, their LCP values only if asked. Returns how many are empty. */
static uint64_t read_rows(skx_task *task, const window *rows, bool with_lcps)
{
    workspace *work = task->scratch;
    uint64_t *positions = work->positions, *lcps = work->lcps;
    const skx_header *header = task->header;
    uint64_t first = rows->first + task->first, count = task->end - task->first;
    uint64_t empty = skx_min(skx_excess(header->runs, first), count);
    skx_scan runs = skx_scan_on(task, SKX_SECTION_RUNS, header->entry_width, 2 * first, 2 * empty);
    for (uint64_t i = 0; i < empty; i++) {
        (void)skx_scan_next(&runs);
        positions[i] = skx_scan_next(&runs);
    }
    task->scans--;
    uint64_t rank = skx_excess(first, header->runs);
    skx_task_read_positions(task, rank, count - empty, positions + empty);
    if (with_lcps) {
        memset(lcps, 0, empty * sizeof *lcps);
        skx_task_read_lcps(task, rank, count - empty, lcps + empty);
    }
    return empty;
}

/* ---- Gathering the symbols ---- */

static skx_status gather(skx_task *task, void *context)
{
    const window *rows = context;
    const skx_segment text = *rows->segment;
    workspace *work = task->scratch;
    uint64_t *positions = work->positions, count = task->end - task->first, chosen = 0;
    uint64_t empty = read_rows(task, rows, false), length = task->header->length;
    for (uint64_t i = 0; i < count; i++) {
        uint64_t position = skx_min(positions[i] - 1, length); /* no run goes on from `length` */
        positions[chosen] = position;
        work->chosen[chosen] = (uint16_t)i;
        chosen += skx_segment_holds(&text, position);
    }
    uint16_t *before = rows->before + task->first;
    uint32_t counts[SKX_MAX_CODES + 1] = {0};
    for (uint64_t k = 0; k < chosen; k++) {
        skx_segment_prefetch(&text, positions[skx_min(k + AHEAD, chosen - 1)]);
        uint64_t code = skx_segment_codes(&text, positions[k]) >> (64 - text.symbol_bits);
        bool extends = (skx_segment_joints(&text, positions[k]) & 1) || work->chosen[k] < empty;
        code = extends ? code : rows->codes;
        before[work->chosen[k]] = (uint16_t)code;
        counts[code]++;
    }
    for (unsigned code = 0; code < rows->codes; code++)
        rows->shares[task->number * rows->codes + code].count += counts[code];
    return SKX_OK;
}

static skx_status deal_ranks(skx_task *task, void *context)
{
    window *rows = context;
    for (uint64_t i = 0; i < rows->tasks * rows->codes; i++) {
        uint64_t code = i % rows->codes;
        rows->shares[i].rank = rows->buckets[code].rank;
        rows->buckets[code].rank += rows->shares[i].count;
        if (rows->buckets[code].rank > rows->buckets[code].end)
            return skx_damaged_part(task, "suffix array or text",
                                    "more suffixes follow code %" PRIu64 " than the text has",
                                    code);
    }
    return SKX_OK;
}

/* ---- Extending the rows ---- */

/* Both forms below fill `extended`, each share from its place in `next`, and the shares' tails. A
 * share's first LCP value knows this task's rows only. */
static inline void put_extended(workspace *work, uint32_t *next, uint64_t row, uint64_t lcp)
{
    uint32_t place = (*next)++ % SKX_TASK_ITEMS; /* in range even if the file is being changed */
    work->extended[place].position = work->positions[row] - 1;
    work->extended[place].lcp = lcp;
}

/* Keeps a running minimum for each symbol. */
static void extend_dna(workspace *work, const uint16_t *before, uint64_t count, uint32_t *next,
                       share *shares)
{
    uint64_t least[DNA_CODES + 1];
    memset(least, 0xff, sizeof least);
    for (uint64_t row = 0; row < count; row++) {
        uint64_t lcp = work->lcps[row] + 1;
        for (unsigned code = 0; code < DNA_CODES; code++)
            least[code] = skx_min(least[code], lcp);
        put_extended(work, &next[before[row]], row, least[before[row]]);
        least[before[row]] = UINT64_MAX;
    }
    for (unsigned code = 0; code < DNA_CODES; code++)
        shares[code].tail = least[code];
}

/* 1 + the least LCP value from row `first` to the top of the stack. */
static inline uint64_t least_from(const workspace *work, uint64_t depth, uint64_t first)
{
    const uint16_t *stack = work->chosen;
    for (; depth > 1; depth -= depth / 2)
        stack += stack[depth / 2 - 1] < first ? depth / 2 : 0;
    return *stack < first ? UINT64_MAX : work->lcps[*stack] + 1;
}

/* For more symbols, keeps a stack of the rows whose LCP value is below all later ones. */
static void extend_any(workspace *work, const uint16_t *before, uint64_t count, uint32_t *next,
                       share *shares, unsigned codes)
{
    uint16_t *stack = work->chosen, since[SKX_MAX_CODES + 1] = {0};
    uint64_t depth = 0;
    for (uint64_t row = 0; row < count; row++) {
        while (depth > 0 && work->lcps[stack[depth - 1]] >= work->lcps[row])
            depth--;
        stack[depth++] = (uint16_t)row;
        put_extended(work, &next[before[row]], row, least_from(work, depth, since[before[row]]));
        since[before[row]] = (uint16_t)(row + 1);
    }
    for (unsigned code = 0; code < codes; code++)
        shares[code].tail = least_from(work, depth, since[code]);
}

static skx_status wrong_lcp(skx_task *task, uint64_t rank, uint64_t found, uint64_t expected)
{
    return skx_damaged_part(task, "LCP bytes, exceptions, suffix array or text",
                            "rank %" PRIu64 " has LCP %" PRIu64
                            ", but the suffixes one symbol later make it %" PRIu64,
                            rank, found, expected);
}

/* Compares a share, which begins at `place` among the extended rows, with its bucket. */
static skx_status compare_share(skx_task *task, workspace *work, uint64_t place, share *own)
{
    skx_task_read_positions(task, own->rank, own->count, work->positions);
    skx_task_read_lcps(task, own->rank, own->count, work->lcps);
    own->lcp = work->lcps[0];
    own->head = work->extended[place].lcp;
    work->extended[place].lcp = own->lcp; /* it is checked when the tasks are joined */
    for (uint64_t i = 0; i < own->count; i++, place++) {
        if (work->positions[i] != work->extended[place].position)
            return skx_damaged_part(task, "suffix array or text",
                                    "rank %" PRIu64 " has position %" PRIu64
                                    ", but the suffixes one symbol later make it %" PRIu64,
                                    own->rank + i, work->positions[i],
                                    work->extended[place].position);
        if (work->lcps[i] != work->extended[place].lcp)
            return wrong_lcp(task, own->rank + i, work->lcps[i], work->extended[place].lcp);
    }
    return SKX_OK;
}

static skx_status induce(skx_task *task, void *context)
{
    const window *rows = context;
    workspace *work = task->scratch;
    share *shares = rows->shares + task->number * rows->codes;
    const uint16_t *before = rows->before + task->first;
    (void)read_rows(task, rows, true);
    uint32_t next[SKX_MAX_CODES + 1] = {0}; /* the rows that begin a run go last, unread */
    for (unsigned code = 0; code < rows->codes; code++)
        next[code + 1] = next[code] + (uint32_t)shares[code].count;
    if (rows->codes == DNA_CODES)
        extend_dna(work, before, task->end - task->first, next, shares);
    else
        extend_any(work, before, task->end - task->first, next, shares, rows->codes);
    skx_status status = SKX_OK;
    for (uint64_t code = 0, place = 0; code < rows->codes && status == SKX_OK; code++) {
        if (shares[code].count > 0)
            status = compare_share(task, work, place, &shares[code]);
        place += shares[code].count;
    }
    return status;
}

static skx_status join_tasks(skx_task *task, void *context)
{
    window *rows = context;
    for (uint64_t i = 0; i < rows->tasks * rows->codes; i++) {
        const share *own = &rows->shares[i];
        uint64_t *tail = &rows->buckets[i % rows->codes].tail;
        if (own->count > 0 && own->lcp != skx_min(*tail, own->head))
            return wrong_lcp(task, own->rank, own->lcp, skx_min(*tail, own->head));
        *tail = own->count > 0 ? own->tail : skx_min(*tail, own->tail);
    }
    return SKX_OK;
}

/* ---- The windows ---- */

static skx_status check_window(const skx_verifier *verifier, skx_segment *segment, window *rows,
                               uint64_t count, skx_error *error)
{
    rows->tasks = skx_divide_up(count, SKX_TASK_ITEMS);
    memset(rows->shares, 0, rows->tasks * rows->codes * sizeof(share));
    skx_status status = SKX_OK;
    for (uint64_t number = 0; number < segment->count && status == SKX_OK; number++) {
        status = skx_segment_load(segment, verifier, number, error);
        if (status == SKX_OK)
            status = skx_sweep(verifier, count, SKX_TASK_ITEMS, gather, rows, error);
    }
    if (status == SKX_OK)
        status = skx_sweep_once(verifier, deal_ranks, rows, error);
    if (status == SKX_OK)
        status = skx_sweep(verifier, count, SKX_TASK_ITEMS, induce, rows, error);
    if (status == SKX_OK)
        status = skx_sweep_once(verifier, join_tasks, rows, error);
    return status;
}

skx_status skx_check_order(skx_verifier *verifier, const uint64_t counts[SKX_MAX_CODES],
                           skx_segment *segment, skx_error *error)
{
    window rows = {.segment = segment, .codes = 1U << verifier->header.symbol_bits};
    for (uint64_t code = 0, rank = 0; code < rows.codes; rank += counts[code++]) {
        rows.buckets[code].rank = rank;
        rows.buckets[code].end = rank + counts[code];
    }
    /* Each window loads every segment. With only one, a small window keeps its rows in cache. */
    uint64_t total = verifier->header.runs + verifier->header.suffixes;
    uint64_t task_bytes = rows.codes * sizeof(share) + SKX_TASK_ITEMS * sizeof *rows.before;
    uint64_t tasks = skx_min(skx_excess(verifier->room, segment->bytes) / task_bytes,
                             skx_divide_up(total, SKX_TASK_ITEMS));
    tasks = skx_clamp(tasks, 1,
                      segment->count > 1 ? UINT64_MAX : TASKS_FOR_EACH_THREAD * verifier->threads);

    rows.shares = skx_allocate(&verifier->ledger, tasks * task_bytes, "checking the order", error);
    if (!rows.shares)
        return SKX_ERROR_MEMORY;
    rows.before = (uint16_t *)(rows.shares + tasks * rows.codes);
    skx_status status = SKX_OK;
    for (; rows.first < total && status == SKX_OK; rows.first += tasks * SKX_TASK_ITEMS)
        status = check_window(verifier, segment, &rows,
                              skx_min(tasks * SKX_TASK_ITEMS, total - rows.first), error);
    skx_release(rows.shares);
    return status;
}
