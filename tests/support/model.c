#include "tests/support/model.h"

#include "builder/build.h"
#include "io/bits.h"

#include <ctype.h>
#include <stdio.h>
#include <stdlib.h>

enum { ALPHABETS = 3, MAX_FILES = 64 };

typedef struct {
    size_t length, records, genomes;
    size_t letters;   /* how many different symbols; 0: all */
    size_t period;    /* 0: none */
    size_t mutations; /* in the whole text */
    size_t gaps;      /* stretches of letters that match nothing */
    bool skip_masked;
    unsigned entry_width; /* 0: as the length asks */
} model_recipe;

static const model_recipe RECIPES[] = {
    {.length = 6000, .records = 7, .genomes = 3, .gaps = 12},
    {.length = 9000, .records = 1, .genomes = 1, .letters = 1},
    {.length = 9000, .records = 3, .genomes = 1, .period = 7, .mutations = 2},
    {.length = 9900,
     .records = 4,
     .genomes = 4,
     .period = 2300,
     .mutations = 5,
     .gaps = 1,
     .entry_width = 5},
    {.length = 5000, .records = 400, .genomes = 5, .letters = 2, .gaps = 40, .entry_width = 5},
    {.length = 6000, .records = 20, .genomes = 2, .period = 3, .mutations = 9},
    {.length = 3000, .records = 5, .genomes = 2, .period = 400, .gaps = 3, .skip_masked = true},
    {.length = 9900, .records = 1, .genomes = 1, .period = 1, .mutations = 5},
    {.length = 256, .records = 2, .genomes = 2, .letters = 2},
    {.length = 12, .records = 9, .genomes = 3, .gaps = 1},
    {.length = 1, .records = 1, .genomes = 1},
    {.length = 2, .records = 2, .genomes = 1, .gaps = 20},
};

static index_model *models[ALPHABETS * SKX_COUNT_OF(RECIPES)];

size_t model_count(void)
{
    return SKX_COUNT_OF(models);
}

int model_symbol(skx_alphabet alphabet, char letter)
{
    int upper = toupper((unsigned char)letter);
    if (alphabet == SKX_ALPHABET_TEXT)
        return (unsigned char)letter;
    if (alphabet == SKX_ALPHABET_PROTEIN)
        return isupper(upper) && upper != 'X' ? upper : -1;
    if (upper == 'U')
        return 'T';
    return upper && strchr("ACGT", upper) ? upper : -1;
}

void model_reverse_complement(const char *letters, size_t length, char *reversed)
{
    for (size_t i = 0; i < length; i++) {
        int symbol = model_symbol(SKX_ALPHABET_DNA, letters[length - 1 - i]);
        reversed[i] = "TGCAN"[symbol < 0 ? 4 : strcspn("ACGT", (char[]){(char)symbol, 0})];
    }
}

/* The first few are those with the lowest and the highest code. */
static char random_symbol(skx_alphabet alphabet, size_t among, uint64_t *seed)
{
    if (alphabet == SKX_ALPHABET_TEXT)
        return (char)(256 - random_below(seed, among ? among : 256));
    const char *symbols = alphabet == SKX_ALPHABET_DNA ? "ATCG" : "AZBCDEFGHIJKLMNOPQRSTUVWY";
    return symbols[random_below(seed, among ? among : strlen(symbols))];
}

static char random_other(skx_alphabet alphabet, uint64_t *seed)
{
    const char *others = alphabet == SKX_ALPHABET_DNA ? "NNNRY-" : "XXX*-";
    return others[random_below(seed, strlen(others))];
}

static void write_letters(index_model *model, const model_recipe *recipe, uint64_t *seed)
{
    char *letters = model->letters;
    for (size_t i = 0; i < model->length; i++) {
        letters[i] = random_symbol(model->alphabet, recipe->letters, seed);
        if (recipe->period && i >= recipe->period)
            letters[i] = letters[i - recipe->period];
    }
    for (size_t i = 0; i < recipe->mutations; i++)
        letters[random_below(seed, model->length)] = random_symbol(model->alphabet, 0, seed);
    if (model->alphabet == SKX_ALPHABET_TEXT)
        return;
    for (size_t gap = 0; gap < recipe->gaps; gap++) {
        size_t start = random_below(seed, model->length);
        memset(letters + start, random_other(model->alphabet, seed),
               skx_min(1 + random_below(seed, 5), model->length - start));
    }
    for (size_t i = 0, lower = 0; i < model->length; i++) {
        lower ^= random_below(seed, lower ? 40 : 300) == 0;
        if (lower)
            letters[i] = (char)tolower(letters[i]);
    }
}

/* Records are of about one length, but some are empty. Each file of text is one record. */
static void cut_records(index_model *model, const model_recipe *recipe, uint64_t *seed)
{
    bool is_text = model->alphabet == SKX_ALPHABET_TEXT;
    model->records = is_text ? skx_min(recipe->records, MAX_FILES) : recipe->records;
    model->genomes = is_text ? model->records : recipe->genomes;
    size_t even = model->length / model->records;
    for (size_t record = 1; record < model->records; record++) {
        bool after_empty = record % 5 == 0 && !is_text;
        model->record_starts[record] = after_empty
                                           ? model->record_starts[record - 1]
                                           : record * even + random_below(seed, even / 16 + 1);
    }
    model->record_starts[model->records] = model->length;
    for (size_t record = 0; record < model->records; record++)
        model->genome_of[record] = record * model->genomes / model->records;
}

size_t model_lce(const index_model *model, size_t a, size_t b)
{
    size_t limit = skx_min(model->suffix_length[a], model->suffix_length[b]), length = 0;
    while (length + 8 <= limit &&
           skx_load64(model->symbols + a + length) == skx_load64(model->symbols + b + length))
        length += 8;
    while (length < limit && model->symbols[a + length] == model->symbols[b + length])
        length++;
    return length;
}

static int compare_suffixes(const void *left, const void *right, void *context)
{
    const index_model *model = context;
    size_t a = *(const uint64_t *)left, b = *(const uint64_t *)right;
    size_t a_length = model->suffix_length[a], b_length = model->suffix_length[b];
    int order = memcmp(model->symbols + a, model->symbols + b, skx_min(a_length, b_length));
    if (order != 0)
        return order;
    if (a_length != b_length)
        return a_length < b_length ? -1 : 1;
    return a < b ? -1 : 1;
}

static void derive_truth(index_model *model)
{
    for (size_t record = 0; record < model->records; record++)
        for (size_t i = model->record_starts[record + 1], run = 0;
             i-- > model->record_starts[record];) {
            int symbol = model_symbol(model->alphabet, model->letters[i]);
            bool matches = symbol >= 0 && !(model->skip_masked && islower(model->letters[i]));
            run = matches ? run + 1 : 0;
            model->symbols[i] = (char)symbol;
            model->suffix_length[i] = run;
            model->record_of[i] = record;
            if (matches)
                model->suffix_array[model->suffixes++] = i;
        }
    qsort_r(model->suffix_array, model->suffixes, sizeof(uint64_t), compare_suffixes, model);
    for (size_t rank = 1; rank < model->suffixes; rank++)
        model->lcp[rank] =
            model_lce(model, model->suffix_array[rank - 1], model->suffix_array[rank]);
}

static test_path write_genome(const index_model *model, size_t genome)
{
    static char bytes[MODEL_MAX_LENGTH + 16 * MODEL_MAX_RECORDS];
    bool is_fasta = model->alphabet != SKX_ALPHABET_TEXT;
    size_t size = 0;
    for (size_t record = 0; record < model->records; record++) {
        size_t start = model->record_starts[record], end = model->record_starts[record + 1];
        if (model->genome_of[record] != genome)
            continue;
        if (is_fasta)
            size += (size_t)snprintf(bytes + size, 16, ">r%zu\n", record);
        memcpy(bytes + size, model->letters + start, end - start);
        size += end - start;
        if (is_fasta)
            bytes[size++] = '\n';
    }
    char name[32];
    (void)snprintf(name, sizeof name, "g%zu", genome);
    return test_write_file(name, bytes, size);
}

static skx_index *build_and_open(skx_build_options options, const test_path *inputs,
                                 unsigned entry_width)
{
    const char *paths[MAX_FILES];
    for (size_t i = 0; i < options.input_count; i++)
        paths[i] = inputs[i].text;
    options.size = sizeof options;
    options.inputs = paths;
    options.threads = 1;
    options.memory = SKX_MIB(64);
    skx_error error;
    skx_index *index = NULL;
    assert_ok(skx_build_tuned(&options, &(skx_tuning){.entry_width = entry_width}, NULL, &error),
              &error);
    assert_ok(skx_open(options.output, NULL, &index, &error), &error);
    return index;
}

skx_index *index_of_files(skx_alphabet alphabet, const char *const *files)
{
    test_path inputs[MAX_FILES], output = test_path_of("files.skx");
    skx_build_options options = {.output = output.text, .alphabet = alphabet};
    for (; files[0]; files += 2)
        inputs[options.input_count++] = test_write_file(files[0], files[1], strlen(files[1]));
    return build_and_open(options, inputs, 0);
}

const index_model *model_get(size_t number)
{
    if (models[number])
        return models[number];
    const model_recipe *recipe = &RECIPES[number / ALPHABETS];
    index_model *model = models[number] = calloc(1, sizeof *model);
    uint64_t seed = number;
    model->alphabet = (skx_alphabet)(number % ALPHABETS);
    model->skip_masked = recipe->skip_masked && model->alphabet != SKX_ALPHABET_TEXT;
    model->length = recipe->length;
    write_letters(model, recipe, &seed);
    cut_records(model, recipe, &seed);
    derive_truth(model);

    test_path inputs[MAX_FILES];
    for (size_t genome = 0; genome < model->genomes; genome++)
        inputs[genome] = write_genome(model, genome);
    char name[32];
    (void)snprintf(name, sizeof name, "model%zu.skx", number);
    model->path = test_path_of(name);
    model->index = build_and_open((skx_build_options){.output = model->path.text,
                                                      .input_count = model->genomes,
                                                      .alphabet = model->alphabet,
                                                      .skip_masked = model->skip_masked},
                                  inputs, recipe->entry_width);
    return model;
}

const index_model *model_after(const index_model *model)
{
    for (size_t number = 1; number < model_count(); number++)
        if (models[number - 1] == model)
            return model_get(number);
    return NULL;
}

int model_free_all(void **state)
{
    (void)state;
    for (size_t number = 0; number < model_count(); number++) {
        if (models[number])
            skx_close(models[number]->index);
        free(models[number]);
        models[number] = NULL;
    }
    return 0;
}

void model_sample(const index_model *model, uint64_t *seed, char *letters, size_t length)
{
    for (size_t done = 0; done < length;) {
        size_t start = random_below(seed, model->length);
        size_t piece = skx_min(1 + random_below(seed, 4 * length),
                               skx_min(length - done, model->length - start));
        if (model->alphabet == SKX_ALPHABET_DNA && random_below(seed, 3) == 0)
            model_reverse_complement(model->letters + start, piece, letters + done);
        else
            memcpy(letters + done, model->letters + start, piece);
        done += piece;
    }
    while (length > 0 && random_below(seed, 3) == 0)
        letters[random_below(seed, length)] = random_symbol(model->alphabet, 0, seed);
    if (length > 0 && random_below(seed, 16) == 0)
        letters[random_below(seed, length)] = random_other(model->alphabet, seed);
}

static bool gather(gathered *list, const void *items, size_t count, size_t size)
{
    if (count == 0)
        return false; /* no query gives an empty block, so the test sees a cancellation */
    list->items = reallocarray(list->items, list->count + count, size);
    memcpy((char *)list->items + list->count * size, items, count * size);
    list->count += count;
    return true;
}

bool gather_bytes(void *context, const void *bytes, size_t count)
{
    return gather(context, bytes, count, 1);
}

bool gather_hits(void *context, const skx_hit *hits, size_t count)
{
    return gather(context, hits, count, sizeof *hits);
}

bool gather_tallies(void *context, const skx_tally *tallies, size_t count)
{
    return gather(context, tallies, count, sizeof *tallies);
}

void assert_same_hit(skx_hit a, skx_hit b)
{
    assert_int_equal(a.position, b.position);
    assert_int_equal(a.record, b.record);
    assert_int_equal(a.offset, b.offset);
    assert_int_equal(a.reverse, b.reverse);
}
