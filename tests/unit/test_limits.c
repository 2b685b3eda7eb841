/* The job's limits, read from mock /proc and /sys trees. */
#include "tests/support/testing.h"

#include "io/bits.h"
#include "io/limits.h"
#include "io/limits_probe.h"

#include <errno.h>
#include <omp.h>
#include <stdio.h>
#include <stdlib.h>
#include <sys/resource.h>
#include <sys/stat.h>

#define NODE_MEMORY SKX_MIB(500000)
#define V2_MOUNT "30 24 0:26 / /sys/fs/cgroup rw,nosuid shared:4 - cgroup2 cgroup2 rw,nsdelegate\n"

enum { PROCESSORS = 128 };

static char tree[16];

static void put(const char *name, const char *text)
{
    char path[256];
    (void)snprintf(path, sizeof path, "%s/%s", tree, name);
    for (char *slash = strchr(path, '/'); slash; slash = strchr(slash + 1, '/')) {
        *slash = '\0';
        assert_true(mkdir(test_path_of(path).text, 0700) == 0 || errno == EEXIST);
        *slash = '/';
    }
    test_write_file(path, text, strlen(text));
}

static uint64_t memory(void)
{
    return skx_probe_memory(test_path_of(tree).text, 1);
}

static unsigned threads(void)
{
    return skx_probe_threads(test_path_of(tree).text, PROCESSORS);
}

static void set(const char *name, const char *value)
{
    assert_int_equal(setenv(name, value, 1), 0);
}

static int start_on_an_idle_node(void **state)
{
    static const char *const variables[] = {
        "SLURM_CPUS_PER_TASK", "SLURM_CPUS_ON_NODE", "SLURM_MEM_PER_NODE", "SLURM_MEM_PER_CPU",
        "OMP_NUM_THREADS",     "OMP_THREAD_LIMIT",   "OMP_STACKSIZE",      "GOMP_STACKSIZE"};
    static unsigned trees;
    (void)state;
    for (size_t i = 0; i < SKX_COUNT_OF(variables); i++)
        assert_int_equal(unsetenv(variables[i]), 0);
    (void)snprintf(tree, sizeof tree, "%u", trees++);
    put("proc/meminfo", "MemTotal:  999000000 kB\nMemFree: 5 kB\nMemAvailable:   512000000 kB\n");
    return 0;
}

static void without_limits_the_node_decides(void **state)
{
    (void)state;
    assert_int_equal(memory(), NODE_MEMORY);
    assert_int_equal(threads(), PROCESSORS);
    assert_in_range(skx_job_threads(), 1, omp_get_num_procs());
    assert_in_range(skx_job_memory(), SKX_MIB(1), SKX_MIB(1) << 30);
}

static void v2_takes_the_least_of_all_ancestors(void **state)
{
    (void)state;
    put("proc/self/cgroup", "0::/slurm/job:7/step\n");
    put("proc/self/mountinfo", "24 1 8:1 / / rw - ext4 /dev/sda1 rw\n" V2_MOUNT);
    put("sys/fs/cgroup/slurm/job:7/step/memory.max", "max\n");
    put("sys/fs/cgroup/slurm/job:7/step/cpu.max", "max 100000\n");
    put("sys/fs/cgroup/slurm/job:8/memory.max", "1000\n");
    put("sys/fs/memory.max", "1000\n");
    assert_int_equal(memory(), NODE_MEMORY);
    assert_int_equal(threads(), PROCESSORS);

    put("sys/fs/cgroup/slurm/job:7/memory.max", "8589934592\n");
    put("sys/fs/cgroup/slurm/job:7/cpu.max", "250000 100000\n");
    put("sys/fs/cgroup/slurm/cpu.max", "800000 100000\n");
    assert_int_equal(memory(), SKX_MIB(8192));
    assert_int_equal(threads(), 3);

    put("sys/fs/cgroup/slurm/memory.high", "1073741824\n");
    assert_int_equal(memory(), SKX_MIB(1024));
}

static void v2_in_a_container_is_at_the_mount_point(void **state)
{
    (void)state;
    put("proc/self/cgroup", "0::/\n");
    put("proc/self/mountinfo", V2_MOUNT);
    put("sys/fs/cgroup/memory.max", "268435456\n");
    put("sys/fs/cgroup/cpu.max", "1000 100000\n");
    assert_int_equal(memory(), SKX_MIB(256));
    assert_int_equal(threads(), 1);
}

static void v1_follows_each_controller(void **state)
{
    (void)state;
    put("proc/self/cgroup", "5:cpuset:/other\n4:memory:/uid/job\n3:cpuacct,cpu:/batch\n0::/\n");
    put("proc/self/mountinfo", "31 30 0:27 / /cg/set rw - cgroup cgroup rw,cpuset\n"
                               "32 30 0:28 / /cg/mem rw shared:9 - cgroup cgroup rw,memory\n"
                               "33 30 0:29 / /cg/cpu rw - cgroup cgroup rw,cpuacct,cpu\n");
    put("cg/mem/uid/job/memory.limit_in_bytes", "9223372036854771712\n");
    put("cg/cpu/batch/cpu.cfs_quota_us", "-1\n");
    put("cg/cpu/batch/cpu.cfs_period_us", "50000\n");
    assert_int_equal(memory(), NODE_MEMORY);
    assert_int_equal(threads(), PROCESSORS);

    put("cg/mem/uid/memory.limit_in_bytes", "4294967296\n");
    put("cg/cpu/batch/cpu.cfs_quota_us", "200000\n");
    assert_int_equal(memory(), SKX_MIB(4096));
    assert_int_equal(threads(), 4);

    put("cg/mem/uid/job/memory.stat", "cache 12\nhierarchical_memory_limit 1048576\nrss 3\n");
    assert_int_equal(memory(), SKX_MIB(1));
}

static void a_mount_may_show_part_of_the_hierarchy(void **state)
{
    (void)state;
    put("proc/self/cgroup", "4:memory:/docker/abc/inner\n");
    put("proc/self/mountinfo", "32 30 0:28 /docker/abc /cg ro - cgroup cgroup rw,memory\n"
                               "33 30 0:28 /docker/ab /other ro - cgroup cgroup rw,memory\n");
    put("cg/inner/memory.limit_in_bytes", "2097152\n");
    put("other/memory.limit_in_bytes", "1000\n");
    assert_int_equal(memory(), SKX_MIB(2));
}

static void malformed_sources_set_no_limit(void **state)
{
    (void)state;
    put("proc/self/cgroup", "nonsense\n1:\n0::/job\n");
    put("proc/self/mountinfo", "\n - \n1 2 - cgroup2\n" V2_MOUNT);
    put("sys/fs/cgroup/job/memory.max", "");
    put("sys/fs/cgroup/job/cpu.max", "100000 0\n");
    put("sys/fs/cgroup/cpu.max", "100000");
    set("SLURM_MEM_PER_NODE", "0");
    set("SLURM_MEM_PER_CPU", "99999999999999999");
    set("SLURM_CPUS_PER_TASK", "");
    set("OMP_NUM_THREADS", "-3");
    assert_int_equal(memory(), NODE_MEMORY);
    assert_int_equal(threads(), PROCESSORS);
}

static void variables_lower_the_limits(void **state)
{
    (void)state;
    set("SLURM_MEM_PER_CPU", "100");
    set("OMP_NUM_THREADS", "999");
    assert_int_equal(memory(), SKX_MIB(100));
    assert_int_equal(threads(), PROCESSORS);
    set("SLURM_CPUS_ON_NODE", "16");
    assert_int_equal(memory(), SKX_MIB(1600));
    assert_int_equal(threads(), 16);
    set("SLURM_CPUS_PER_TASK", "8");
    assert_int_equal(threads(), 8);
    set("OMP_NUM_THREADS", "4,2");
    assert_int_equal(threads(), 4);
    assert_int_equal(memory(), SKX_MIB(800));
    set("SLURM_MEM_PER_NODE", "500");
    assert_int_equal(memory(), SKX_MIB(500));
}

/* The limit is vast, and so is the mock's use of it, since sanitizers map terabytes. */
static void address_space_in_use_and_for_threads_is_not_free(void **state)
{
    (void)state;
    struct rlimit before;
    assert_int_equal(getrlimit(RLIMIT_AS, &before), 0);
    struct rlimit lowered = {skx_min(before.rlim_cur, (uint64_t)1 << 50), before.rlim_max};
    char status[64];
    (void)snprintf(status, sizeof status, "VmSize:\t%llu kB\n",
                   (unsigned long long)(lowered.rlim_cur - SKX_MIB(1024)) / 1024);
    put("proc/self/status", status);

    set("OMP_STACKSIZE", "36M"); /* with its arena, a thread then takes 100 MiB */
    assert_int_equal(setrlimit(RLIMIT_AS, &lowered), 0);
    test_path root = test_path_of(tree);
    uint64_t alone = skx_probe_memory(root.text, 1), pair = skx_probe_memory(root.text, 2);
    uint64_t crowd = skx_probe_memory(root.text, 64);
    skx_team fitting = skx_probe_team(root.text, 6), cut = skx_probe_team(root.text, 7);
    assert_int_equal(setrlimit(RLIMIT_AS, &before), 0);

    assert_int_equal(alone, SKX_MIB(1024));
    assert_int_equal(pair, SKX_MIB(924));
    assert_int_equal(crowd, SKX_MIB(524));
    assert_true(fitting.threads == 6 && !fitting.why_fewer);
    assert_true(cut.threads == 6 && strstr(cut.why_fewer, "ulimit -v"));
}

static void no_thread_is_started_on_too_small_a_stack(void **state)
{
    (void)state;
    static const struct {
        const char *size;
        unsigned threads;
    } cases[] = {{"255", 1}, {"256", 4}, {" 32 k", 1}, {"262143B", 1},
                 {"1m", 4},  {"1G", 4},  {"", 4},      {"2 pages", 4}};
    for (size_t i = 0; i < SKX_COUNT_OF(cases); i++) {
        set("OMP_STACKSIZE", cases[i].size);
        assert_int_equal(skx_job_team(4).threads, cases[i].threads);
    }
    set("GOMP_STACKSIZE", "64");
    assert_non_null(strstr(skx_job_team(4).why_fewer, "OMP_STACKSIZE"));
    assert_null(skx_job_team(1).why_fewer);
}

#define on_a_node(test) cmocka_unit_test_setup(test, start_on_an_idle_node)

int main(void)
{
    const struct CMUnitTest tests[] = {
        on_a_node(without_limits_the_node_decides),
        on_a_node(v2_takes_the_least_of_all_ancestors),
        on_a_node(v2_in_a_container_is_at_the_mount_point),
        on_a_node(v1_follows_each_controller),
        on_a_node(a_mount_may_show_part_of_the_hierarchy),
        on_a_node(malformed_sources_set_no_limit),
        on_a_node(variables_lower_the_limits),
        on_a_node(address_space_in_use_and_for_threads_is_not_free),
        on_a_node(no_thread_is_started_on_too_small_a_stack),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
