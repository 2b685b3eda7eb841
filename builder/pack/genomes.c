#include "builder/pack/genomes.h"

#include "index/format.h"
#include "io/bytes.h"
#include "io/error.h"
#include "io/seq/options.h"
#include "io/seq/path.h"

#include <errno.h>
#include <inttypes.h>
#include <stdio.h>
#include <sys/stat.h>

enum { SUFFIX_ROOM = sizeof ".18446744073709551615" };

#define PURPOSE "the list of genomes"

static skx_status survey_files(skx_genome_list *list, skx_error *error)
{
    bool has_pipe = false;
    bool has_standard_input = false;
    for (size_t i = 0; i < list->count; i++) {
        const char *path = list->entries[i].path;
        struct stat about = {0};
        if (skx_path_is_standard_input(path)) {
            if (has_standard_input)
                return skx_fail(error, SKX_ERROR_ARGUMENT, "standard input can be read only once");
            has_standard_input = true;
        } else if (stat(path, &about) != 0) {
            return skx_fail_system(error, errno, "cannot open %s", path);
        }
        has_pipe |= !S_ISREG(about.st_mode);
        list->file_bytes += (uint64_t)about.st_size;
    }
    if (has_pipe)
        list->file_bytes = 0;
    return SKX_OK;
}

static skx_status check_given_name(const char *name, skx_error *error)
{
    size_t length = 0;
    while ((uint8_t)name[length] >= ' ')
        length++;
    if (length == 0 || length > SKX_MAX_NAME || name[length] != '\0')
        return skx_fail(
            error, SKX_ERROR_ARGUMENT,
            "'%.200s' cannot name a genome: a name has 1 to %d bytes, and no tabs, line "
            "ends or other control bytes",
            name, SKX_MAX_NAME);
    return SKX_OK;
}

/* Each name is followed by room for a suffix. */
static skx_status collect_names(skx_genome_list *list, const char *const *given, skx_ledger *ledger,
                                skx_error *error)
{
    static const char room[SUFFIX_ROOM];
    skx_bytes names = {.ledger = ledger, .purpose = PURPOSE};
    skx_status status = SKX_OK;
    for (size_t i = 0; i < list->count && status == SKX_OK; i++) {
        skx_stem stem = skx_path_stem(list->entries[i].path);
        const char *name = given ? given[i] : stem.text;
        if (given)
            status = check_given_name(name, error);
        if (status == SKX_OK)
            status = skx_bytes_append(&names, name, strlen(name), error);
        if (status == SKX_OK)
            status = skx_bytes_append(&names, room, sizeof room, error);
    }
    char *next = list->names = names.data;
    for (size_t i = 0; i < list->count && status == SKX_OK; i++) {
        list->entries[i].name = next;
        next += strlen(next) + sizeof room;
    }
    return status;
}

/* A hash table of the genomes whose names are settled. */
typedef struct {
    skx_genome_entry **slots;
    size_t size;
} name_set;

/* Returns the genome that has the entry's name, which is the entry itself if none had it. */
static skx_genome_entry *claim_name(const name_set *set, skx_genome_entry *entry)
{
    size_t slot = skx_hash(entry->name, strlen(entry->name)) % set->size;
    while (set->slots[slot] && strcmp(set->slots[slot]->name, entry->name) != 0)
        slot = (slot + 1) % set->size;
    if (!set->slots[slot])
        set->slots[slot] = entry;
    return set->slots[slot];
}

static skx_status make_names_distinct(skx_genome_list *list, skx_ledger *ledger, skx_error *error)
{
    name_set set = {.size = 2 * list->count + 1};
    set.slots = skx_allocate(ledger, set.size * sizeof(skx_genome_entry *), PURPOSE, error);
    if (!set.slots)
        return SKX_ERROR_MEMORY;
    /* All claim first, so that a second `a` leaves `a.2` to a later file of that name. */
    for (size_t i = 0; i < list->count; i++)
        claim_name(&set, &list->entries[i]);
    for (skx_genome_entry *entry = list->entries; entry < list->entries + list->count; entry++) {
        char *suffix = entry->name + strlen(entry->name);
        skx_genome_entry *owner = claim_name(&set, entry);
        while (claim_name(&set, entry) != entry)
            (void)snprintf(suffix, SUFFIX_ROOM, ".%" PRIu64, owner->next_suffix++);
        list->name_bytes += strlen(entry->name);
    }
    skx_release(set.slots);
    return SKX_OK;
}

skx_status skx_genome_list_open(skx_genome_list *list, const skx_build_options *options,
                                skx_ledger *ledger, skx_error *error)
{
    *list = (skx_genome_list){.count = options->input_count};
    if (list->count == 0)
        return skx_fail(error, SKX_ERROR_ARGUMENT, "there is no input to index");
    list->entries = skx_allocate(ledger, list->count * sizeof *list->entries, PURPOSE, error);
    if (!list->entries)
        return SKX_ERROR_MEMORY;
    for (size_t i = 0; i < list->count; i++)
        list->entries[i] = (skx_genome_entry){.path = options->inputs[i], .next_suffix = 2};
    skx_status status = survey_files(list, error);
    if (status == SKX_OK)
        status = collect_names(list, options->genome_names, ledger, error);
    return status == SKX_OK ? make_names_distinct(list, ledger, error) : status;
}

void skx_genome_list_close(skx_genome_list *list)
{
    skx_release(list->entries);
    skx_release(list->names);
    *list = (skx_genome_list){0};
}

const skx_genome_entry *skx_genome_list_find(const skx_genome_list *list, uint64_t record)
{
    size_t low = 0;
    for (size_t high = list->count; high - low > 1;) {
        size_t middle = (low + high) / 2;
        if (list->entries[middle].first_record <= record)
            low = middle;
        else
            high = middle;
    }
    return &list->entries[low];
}
