#include "tests/support/durable.h"

#include "io/bits.h"
#include "tests/support/testing.h"

#include <dirent.h>
#include <fcntl.h>
#include <stdio.h>
#include <stdlib.h>
#include <sys/stat.h>
#include <unistd.h>

enum { MOST_NODES = 4096, MOST_NAMES = 16, NAME_BYTES = 64 };

typedef struct {
    char name[NAME_BYTES];
    struct file_node *node;
} folder_entry;

/* A file has bytes, and a folder entries. */
typedef struct {
    uint8_t *bytes;
    size_t size, entry_count;
    folder_entry entries[MOST_NAMES];
} node_state;

typedef struct file_node {
    int descriptor; /* keeps it readable, and its number taken, once it has no name */
    struct stat status;
    node_state durable, surviving;
    uint64_t number;
} file_node;

static struct {
    test_path folder;
    file_node *nodes[MOST_NODES]; /* the folder is the first */
    size_t count;
    uint64_t seed;
} watched;

static file_node *node_at(int folder, const char *path)
{
    struct stat status;
    assert_int_equal(fstatat(folder, path, &status, 0), 0);
    for (size_t i = 0; i < watched.count; i++)
        if (watched.nodes[i]->status.st_ino == status.st_ino)
            return watched.nodes[i];
    assert_true(watched.count < MOST_NODES);
    file_node *node = watched.nodes[watched.count++] = calloc(1, sizeof *node);
    node->status = status;
    node->number = watched.count;
    node->descriptor = openat(folder, path, S_ISDIR(status.st_mode) ? O_RDONLY : O_RDWR);
    assert_true(node->descriptor >= 0);
    return node;
}

static file_node *node_of(int descriptor)
{
    char path[32];
    (void)snprintf(path, sizeof path, "/proc/self/fd/%d", descriptor);
    return node_at(AT_FDCWD, path);
}

static void add_entry(node_state *state, const char *name, file_node *node)
{
    assert_true(state->entry_count < MOST_NAMES && strlen(name) < NAME_BYTES);
    folder_entry *entry = &state->entries[state->entry_count++];
    memcpy(entry->name, name, strlen(name) + 1);
    entry->node = node;
}

static node_state present_state(const file_node *node)
{
    node_state state = {0};
    if (S_ISREG(node->status.st_mode)) {
        state.size = (size_t)lseek(node->descriptor, 0, SEEK_END);
        state.bytes = malloc(state.size + 1);
        assert_int_equal(pread(node->descriptor, state.bytes, state.size, 0), state.size);
        return state;
    }
    DIR *folder = fdopendir(dup(node->descriptor));
    rewinddir(folder);
    for (const struct dirent *entry; (entry = readdir(folder));)
        if (entry->d_name[0] != '.')
            add_entry(&state, entry->d_name, node_at(node->descriptor, entry->d_name));
    assert_int_equal(closedir(folder), 0);
    return state;
}

static void sync_node(file_node *node)
{
    free(node->durable.bytes);
    node->durable = present_state(node);
}

void durable_watch(const char *folder)
{
    durable_forget();
    (void)snprintf(watched.folder.text, sizeof watched.folder.text, "%s", folder);
    (void)node_at(AT_FDCWD, folder);
    for (size_t i = 0; i < watched.count; i++) /* a folder adds its entries */
        sync_node(watched.nodes[i]);
}

void durable_forget(void)
{
    while (watched.count > 0) {
        file_node *node = watched.nodes[--watched.count];
        assert_int_equal(close(node->descriptor), 0);
        free(node->durable.bytes);
        free(node->surviving.bytes);
        free(node);
    }
}

void durable_sync(int descriptor)
{
    sync_node(node_of(descriptor));
}

void durable_roll_back(int descriptor)
{
    const file_node *node = node_of(descriptor);
    if (!S_ISREG(node->status.st_mode))
        return;
    off_t size = lseek(node->descriptor, 0, SEEK_END);
    assert_int_equal(ftruncate(node->descriptor, 0), 0);
    if (node->durable.size > 0)
        assert_int_equal(pwrite(node->descriptor, node->durable.bytes, node->durable.size, 0),
                         node->durable.size);
    assert_int_equal(ftruncate(node->descriptor, size), 0);
}

/* ---- The moment of failure ---- */

/* The durable state, or the present one. */
static const node_state *fate(const file_node *node, const node_state *present, loss_kind kind,
                              uint64_t *seed)
{
    loss_kind own = S_ISDIR(node->status.st_mode) ? LOSE_NAMES : LOSE_CONTENT;
    bool is_lost = kind == LOSE_SOME ? random_below(seed, 2) : kind == LOSE_ALL || kind == own;
    return is_lost ? &node->durable : present;
}

static file_node *look_up(const node_state *state, const char *name)
{
    for (size_t i = 0; i < state->entry_count; i++)
        if (strcmp(state->entries[i].name, name) == 0)
            return state->entries[i].node;
    return NULL;
}

static bool has_a_name(const file_node *node)
{
    struct stat status;
    assert_int_equal(fstat(node->descriptor, &status), 0);
    return status.st_nlink > 0;
}

/* A rename survives whole or not at all, so the lot is drawn for the file that has moved. */
static file_node *surviving_child(const file_node *folder, const node_state *present,
                                  const char *name, loss_kind kind)
{
    const file_node *before = look_up(&folder->durable, name), *after = look_up(present, name);
    const file_node *moved = !after || (before && has_a_name(before)) ? before : after;
    uint64_t seed = watched.seed * MOST_NODES + (moved ? moved->number : 0);
    return look_up(fate(folder, present, kind, &seed), name);
}

static void decide_survivors(file_node *node, loss_kind kind, uint64_t *seed)
{
    node_state present = present_state(node), *left = &node->surviving;
    free(left->bytes);
    *left = (node_state){.size = fate(node, &present, kind, seed)->size};
    left->bytes = calloc(left->size + 1, 1);
    for (size_t at = 0; at < left->size; at += SKX_PAGE) {
        const node_state *from = fate(node, &present, kind, seed);
        if (at < from->size)
            memcpy(left->bytes + at, from->bytes + at,
                   skx_min(SKX_PAGE, skx_min(from->size, left->size) - at));
    }
    node_state names = present;
    for (size_t i = 0; i < node->durable.entry_count; i++)
        if (!look_up(&present, node->durable.entries[i].name))
            add_entry(&names, node->durable.entries[i].name, NULL);
    for (size_t i = 0; i < names.entry_count; i++) {
        file_node *child = surviving_child(node, &present, names.entries[i].name, kind);
        if (child) {
            add_entry(left, names.entries[i].name, child);
            decide_survivors(child, kind, seed);
        }
    }
    free(present.bytes);
}

void durable_cut_power(loss_kind kind, uint64_t seed)
{
    watched.seed = seed;
    decide_survivors(watched.nodes[0], kind, &seed);
}

static void restore(int folder, const char *name, const file_node *node)
{
    const node_state *left = &node->surviving;
    bool is_folder = S_ISDIR(node->status.st_mode);
    mode_t mode = node->status.st_mode & 0777;
    if (is_folder)
        assert_int_equal(mkdirat(folder, name, mode), 0);
    int made = openat(folder, name, is_folder ? O_RDONLY : O_WRONLY | O_CREAT | O_EXCL, mode);
    assert_true(made >= 0);
    if (!is_folder)
        assert_int_equal(write(made, left->bytes, left->size), left->size);
    for (size_t i = 0; i < left->entry_count; i++)
        restore(made, left->entries[i].name, left->entries[i].node);
    assert_int_equal(close(made), 0);
}

void durable_restore(void)
{
    test_remove(watched.folder.text);
    restore(AT_FDCWD, watched.folder.text, watched.nodes[0]);
}
