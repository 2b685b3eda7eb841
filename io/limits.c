/* A source that is absent or unreadable sets no limit. */
#include "io/limits.h"

#include "io/bits.h"
#include "io/limits_probe.h"

#include <ctype.h>
#include <limits.h>
#include <omp.h>
#include <pthread.h>
#include <stdbool.h>
#include <stdio.h>
#include <stdlib.h>
#include <sys/resource.h>
#include <unistd.h>

#define UNLIMITED UINT64_MAX
#define DEFAULT_STACK SKX_MIB(8)
#define LEAST_STACK SKX_KIB(256)
#define MALLOC_ARENA SKX_MIB(64) /* address space that glibc reserves for each thread */

enum { LINE_BYTES = 2 * PATH_MAX };

/* ---- Numbers in files and variables ---- */

/* "max" and "-1", the kernel's words for no limit, are no numbers here. */
static uint64_t parse_number(const char *text)
{
    text += strspn(text, " \t");
    return isdigit((unsigned char)*text) ? strtoull(text, NULL, 10) : UNLIMITED;
}

static uint64_t times(uint64_t count, uint64_t unit)
{
    return count > UNLIMITED / unit ? UNLIMITED : count * unit;
}

/* Slurm and OpenMP mean no limit by 0. */
static uint64_t variable(const char *name)
{
    const char *text = getenv(name);
    uint64_t value = text ? parse_number(text) : 0;
    return value ? value : UNLIMITED;
}

static FILE *open_in(const char *folder, const char *name)
{
    char path[PATH_MAX];
    int length = snprintf(path, sizeof path, "%s/%s", folder, name);
    return length < (int)sizeof path ? fopen(path, "re") : NULL;
}

/* Leaves in `line` the first line that begins with `key`, or an empty string. */
static void find_line(const char *folder, const char *name, const char *key, char line[LINE_BYTES])
{
    FILE *file = open_in(folder, name);
    bool found = false;
    while (file && !found && fgets(line, LINE_BYTES, file))
        found = strncmp(line, key, strlen(key)) == 0;
    if (file)
        (void)fclose(file);
    if (!found)
        line[0] = '\0';
}

static uint64_t number_after(const char *folder, const char *name, const char *key)
{
    char line[LINE_BYTES];
    find_line(folder, name, key, line);
    return line[0] ? parse_number(line + strlen(key)) : UNLIMITED;
}

/* ---- Control groups ---- */

/* The limit that one group sets. The files of the other cgroup version are simply absent. */
typedef uint64_t group_limit(const char *folder);

static uint64_t group_memory(const char *folder)
{
    uint64_t v2 =
        skx_min(number_after(folder, "memory.max", ""), number_after(folder, "memory.high", ""));
    uint64_t v1 = skx_min(number_after(folder, "memory.limit_in_bytes", ""),
                          number_after(folder, "memory.stat", "hierarchical_memory_limit "));
    return skx_min(v1, v2);
}

/* Rounds up: a quota of 1.5 processors is only used up by two threads. */
static uint64_t quota_threads(uint64_t quota, uint64_t period)
{
    if (quota == UNLIMITED || period == UNLIMITED || period == 0)
        return UNLIMITED;
    return quota / period + (quota % period != 0);
}

static uint64_t group_threads(const char *folder)
{
    char line[LINE_BYTES];
    find_line(folder, "cpu.max", "", line);
    uint64_t v2 = quota_threads(parse_number(line), parse_number(line + strcspn(line, " ")));
    uint64_t v1 = quota_threads(number_after(folder, "cpu.cfs_quota_us", ""),
                                number_after(folder, "cpu.cfs_period_us", ""));
    return skx_min(v1, v2);
}

static bool lists(const char *comma_separated, const char *word)
{
    for (const char *item = comma_separated; *item; item += *item == ',') {
        size_t length = strcspn(item, ",");
        if (length == strlen(word) && memcmp(item, word, length) == 0)
            return true;
        item += length;
    }
    return false;
}

/* This process's group for a v1 controller, or its v2 group if `controller` is NULL. Points into
 * `line`; NULL if there is none. */
static const char *own_group(const char *root, const char *controller, char line[LINE_BYTES])
{
    FILE *file = open_in(root, "proc/self/cgroup");
    const char *group = NULL;
    while (file && !group && fgets(line, LINE_BYTES, file)) {
        char *rest = line;
        (void)strsep(&rest, ":");
        const char *controllers = strsep(&rest, ":");
        if (rest && (controller ? lists(controllers, controller) : !*controllers))
            group = strsep(&rest, "\n");
    }
    if (file)
        (void)fclose(file);
    return group;
}

typedef struct {
    const char *top; /* the group that is seen at `point` */
    const char *point, *type, *options;
} mount_entry;

/* Splits a line of /proc/self/mountinfo in place. */
static bool parse_mount(char *line, mount_entry *mount)
{
    char *tail = strstr(line, " - ");
    if (!tail)
        return false;
    *tail = '\0';
    tail += strlen(" - ");
    for (int field = 0; field < 4; field++)
        mount->top = strsep(&line, " ");
    mount->point = strsep(&line, " ");
    mount->type = strsep(&tail, " ");
    (void)strsep(&tail, " ");
    mount->options = strsep(&tail, " \n");
    return mount->point && mount->options;
}

/* The least limit of `group` and of those ancestors that the mount shows. */
static uint64_t least_in_mount(const char *root, const mount_entry *mount, const char *group,
                               group_limit *limit_of)
{
    size_t hidden = strcmp(mount->top, "/") == 0 ? 0 : strlen(mount->top);
    if (strncmp(group, mount->top, hidden) != 0 || (group[hidden] && group[hidden] != '/'))
        return UNLIMITED; /* the mount shows some other part of the hierarchy */
    char folder[PATH_MAX];
    int length = snprintf(folder, sizeof folder, "%s%s%s", root, mount->point, group + hidden);
    if (length >= (int)sizeof folder)
        return UNLIMITED;
    char *below_point = folder + strlen(root) + strlen(mount->point);
    uint64_t least = limit_of(folder);
    for (char *slash = strrchr(below_point, '/'); slash; slash = strrchr(below_point, '/')) {
        *slash = '\0';
        least = skx_min(least, limit_of(folder));
    }
    return least;
}

static uint64_t cgroup_limit(const char *root, const char *controller, group_limit *limit_of)
{
    char v1_line[LINE_BYTES], v2_line[LINE_BYTES], line[LINE_BYTES];
    const char *v1 = own_group(root, controller, v1_line), *v2 = own_group(root, NULL, v2_line);
    uint64_t least = UNLIMITED;
    FILE *file = open_in(root, "proc/self/mountinfo");
    while (file && fgets(line, sizeof line, file)) {
        mount_entry mount;
        if (!parse_mount(line, &mount))
            continue;
        if (v2 && strcmp(mount.type, "cgroup2") == 0)
            least = skx_min(least, least_in_mount(root, &mount, v2, limit_of));
        if (v1 && strcmp(mount.type, "cgroup") == 0 && lists(mount.options, controller))
            least = skx_min(least, least_in_mount(root, &mount, v1, limit_of));
    }
    if (file)
        (void)fclose(file);
    return least;
}

/* ---- Slurm, resource limits and the node ---- */

static uint64_t slurm_threads(void)
{
    return skx_min(variable("SLURM_CPUS_PER_TASK"), variable("SLURM_CPUS_ON_NODE"));
}

static uint64_t slurm_memory(void)
{
    uint64_t cpus = slurm_threads() == UNLIMITED ? 1 : slurm_threads();
    uint64_t mebibytes =
        skx_min(variable("SLURM_MEM_PER_NODE"), times(variable("SLURM_MEM_PER_CPU"), cpus));
    return times(mebibytes, SKX_MIB(1));
}

static uint64_t resource_limit(unsigned resource)
{
    struct rlimit limit;
    bool is_set = getrlimit(resource, &limit) == 0 && limit.rlim_cur != RLIM_INFINITY;
    return is_set ? limit.rlim_cur : UNLIMITED;
}

/* As in OMP_STACKSIZE: kibibytes, unless B, M or G follows. */
static uint64_t stack_variable(const char *name)
{
    static const char units[] = "BKMG";
    const char *text = getenv(name);
    if (!text)
        return UNLIMITED;
    int letter = toupper((unsigned char)text[strspn(text, " \t0123456789")]);
    const char *unit = strchr(units, letter ? letter : 'K');
    return unit ? times(parse_number(text), (uint64_t)1 << 10 * (unit - units)) : UNLIMITED;
}

/* Of each thread that OpenMP starts. The C library's default follows `ulimit -s`. */
static uint64_t thread_stack(void)
{
    uint64_t asked = stack_variable("OMP_STACKSIZE");
    if (asked == UNLIMITED)
        asked = stack_variable("GOMP_STACKSIZE");
    if (asked != UNLIMITED)
        return asked;
    size_t usual = DEFAULT_STACK;
    pthread_attr_t attributes;
    if (pthread_getattr_default_np(&attributes) == 0) {
        (void)pthread_attr_getstacksize(&attributes, &usual);
        pthread_attr_destroy(&attributes);
    }
    return usual;
}

/* A limit on address space, of which threads reserve far more than they touch. */
typedef struct {
    unsigned resource;
    const char *in_use; /* its key in /proc/self/status */
    uint64_t beside_stack;
    const char *why_fewer;
} space_limit;

static const space_limit space_limits[] = {
    {RLIMIT_AS, "VmSize:", MALLOC_ARENA,
     "the address space holds no more; raise 'ulimit -v', or lower OMP_STACKSIZE"},
    {RLIMIT_DATA, "VmData:", 0,
     "the data segment holds no more; raise 'ulimit -d', or lower OMP_STACKSIZE"}};

static uint64_t space_left(const char *root, const space_limit *space)
{
    uint64_t limit = resource_limit(space->resource);
    if (limit == UNLIMITED)
        return UNLIMITED;
    uint64_t used = number_after(root, "proc/self/status", space->in_use);
    return skx_excess(limit, used == UNLIMITED ? 0 : SKX_KIB(used));
}

static uint64_t rlimit_memory(const char *root, unsigned threads)
{
    /* Linux ignores RLIMIT_RSS, but schedulers set it to the job's request. */
    uint64_t least = resource_limit(RLIMIT_RSS);
    uint64_t workers = skx_probe_team(root, threads).threads - 1;
    for (size_t i = 0; i < SKX_COUNT_OF(space_limits); i++) {
        uint64_t reserved = workers * (thread_stack() + space_limits[i].beside_stack);
        least = skx_min(least, skx_excess(space_left(root, &space_limits[i]), reserved));
    }
    return least;
}

static uint64_t node_memory(const char *root)
{
    uint64_t kibibytes = number_after(root, "proc/meminfo", "MemAvailable:");
    if (kibibytes != UNLIMITED)
        return SKX_KIB(kibibytes);
    return (uint64_t)sysconf(_SC_AVPHYS_PAGES) * (uint64_t)sysconf(_SC_PAGESIZE);
}

/* ---- The least of them ---- */

unsigned skx_probe_threads(const char *root, unsigned processors)
{
    uint64_t asked = skx_min(variable("OMP_NUM_THREADS"), variable("OMP_THREAD_LIMIT"));
    uint64_t granted = skx_min(slurm_threads(), cgroup_limit(root, "cpu", group_threads));
    return (unsigned)skx_clamp(skx_min(asked, granted), 1, processors);
}

skx_team skx_probe_team(const char *root, unsigned wanted)
{
    skx_team team = {.threads = wanted};
    if (wanted == 1)
        return team;
    uint64_t stack = thread_stack();
    if (stack < LEAST_STACK)
        return (skx_team){1, "their stacks would be too small; set OMP_STACKSIZE to 256K or more"};
    for (size_t i = 0; i < SKX_COUNT_OF(space_limits); i++) {
        const space_limit *space = &space_limits[i];
        uint64_t workers = space_left(root, space) / 2 / (stack + space->beside_stack);
        if (workers < team.threads - 1) /* the other half is for buffers */
            team = (skx_team){(unsigned)workers + 1, space->why_fewer};
    }
    return team;
}

uint64_t skx_probe_memory(const char *root, unsigned threads)
{
    uint64_t granted = skx_min(slurm_memory(), cgroup_limit(root, "memory", group_memory));
    return skx_min(granted, skx_min(rlimit_memory(root, threads), node_memory(root)));
}

unsigned skx_job_threads(void)
{
    /* Not sched_getaffinity: under OMP_PROC_BIND this thread is already pinned to one place. */
    return skx_probe_threads("", (unsigned)omp_get_num_procs());
}

skx_team skx_job_team(unsigned wanted)
{
    return skx_probe_team("", wanted ? wanted : skx_job_threads());
}

uint64_t skx_job_memory_with(unsigned threads)
{
    return skx_probe_memory("", threads);
}

uint64_t skx_job_memory(void)
{
    return skx_job_memory_with(skx_job_threads());
}
