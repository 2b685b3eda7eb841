/* libskewdex: builds enhanced suffix arrays out of core, and answers queries from them.
 *
 * The library never prints and never exits. A function that can fail returns a status and, unless
 * that is SKX_OK, fills the caller's skx_error. A pointer may be NULL only where that is said.
 *
 * Positions, offsets and ranks are 0-based, and ranges are half-open. A position is the sum of the
 * earlier records' lengths plus the offset in the record. Memory is given in bytes.
 *
 * A struct that may grow begins with `size`. Zero the struct and set `size` to its sizeof: zero is
 * every member's default, and a later library will touch no more than `size` bytes. What the
 * library passes to a callback, one at a time by pointer, may grow at its end too, and an
 * enumeration may gain values. All else is fixed. */
#ifndef SKEWDEX_H
#define SKEWDEX_H

#include <stdbool.h>
#include <stddef.h>
#include <stdint.h>

#ifdef __cplusplus
extern "C" {
#endif

#define SKX_VERSION "0.1.0"

#if defined(__GNUC__)
#define SKX_API __attribute__((visibility("default")))
#define SKX_CHECK __attribute__((warn_unused_result))
#else
#define SKX_API
#define SKX_CHECK
#endif

/* The library's own SKX_VERSION, which may be later than this header's. */
SKX_API const char *skx_version(void);

/* ---- Errors ---- */

typedef enum {
    SKX_OK = 0,
    SKX_ERROR_ARGUMENT = 1,  /* the call is wrong: a bad option, name or position */
    SKX_ERROR_INPUT = 2,     /* a sequence file is malformed */
    SKX_ERROR_IO = 3,        /* the system refused a read or a write */
    SKX_ERROR_MEMORY = 4,    /* the budget is too small, or the system has no more */
    SKX_ERROR_NOT_INDEX = 5, /* the file is something else */
    SKX_ERROR_TOO_NEW = 6,   /* the index needs a later release */
    SKX_ERROR_DAMAGED = 7,   /* an index or a temporary file is not as it was written */
    SKX_ERROR_CANCELLED = 8, /* a callback asked to stop */
    SKX_ERROR_INTERNAL = 9   /* a fault in skewdex */
} skx_status;

typedef struct {
    skx_status status;
    char message[1020]; /* one line, free of control bytes */
} skx_error;

/* ---- Building ---- */

typedef enum { SKX_ALPHABET_DNA = 0, SKX_ALPHABET_PROTEIN = 1, SKX_ALPHABET_TEXT = 2 } skx_alphabet;

/* Routes and I/O back ends differ in time and memory. The index is the same. */
typedef enum {
    SKX_ROUTE_AUTO = 0,
    SKX_ROUTE_RESIDENT = 1,
    SKX_ROUTE_STREAMING = 2,
    SKX_ROUTE_DC3 = 3
} skx_route;

typedef enum { SKX_IO_AUTO = 0, SKX_IO_URING = 1, SKX_IO_PREAD = 2 } skx_io;

typedef struct {
    const char *stage;    /* for people: another release may have other stages */
    uint64_t done, total; /* of the stage's current pass; `total` is 0 where it is not known */
    double fraction;      /* of the whole call, up to 1, never falling; 0 where it is not known */
} skx_progress;

enum { SKX_MAX_STAGES = 16, SKX_MAX_LEVELS = 80 };

typedef struct {
    const char *name;
    double seconds, cpu_seconds;
} skx_stage_report;

/* One level of DC3's recursion. */
typedef struct {
    uint64_t length;        /* of its string */
    uint64_t discarded;     /* sample positions that the next level did not need */
    uint64_t bytes_on_disk; /* written to the temporary file by this level alone */
} skx_level_report;

/* What a build did and cost. Its strings are constants. */
typedef struct {
    size_t size;
    skx_route route;
    skx_io io;
    unsigned threads;
    unsigned ranks; /* MPI's processes, of which the first is measured: 1 but in skewdex-mpi */
    const char *instruction_set;
    uint64_t memory; /* the budget that was in force */
    uint64_t length, suffixes, index_bytes;
    double seconds, cpu_seconds; /* of this run */
    double resumed_seconds;      /* that earlier runs spent on what it took over */
    uint64_t peak_memory_bytes;  /* resident size of the whole process */
    uint64_t peak_temp_bytes, temp_bytes_written, temp_bytes_uncompressed;
    uint64_t exchanged_bytes; /* of the arrays that MPI's processes have combined */
    unsigned checkpoints;     /* that this run took */
    unsigned stage_count, level_count;
    skx_stage_report stages[SKX_MAX_STAGES];
    skx_level_report levels[SKX_MAX_LEVELS];
} skx_build_report;

typedef struct {
    size_t size;
    const char *output;
    const char *const *inputs;       /* one genome each; "-" is standard input */
    const char *const *genome_names; /* one for each input, or NULL to name them after the files */
    size_t input_count;
    const char *temp_dir; /* NULL: the output's folder */
    uint64_t memory;      /* bound on the resident size that it adds; 0: from the job's limits */
    unsigned threads;     /* 0: from the job's limits */
    skx_alphabet alphabet;
    skx_route route;
    skx_io io;
    bool skip_masked; /* lower-case letters match nothing */
    bool force;   /* replace an output that is no index, and start on disks that look too full */
    bool dry_run; /* read the input and report the plan; temporary and index sizes are estimates */
    bool restart; /* start from the beginning, whatever an earlier run has left */
    bool no_checkpoints; /* the same, and leave nothing for a later run either */

    /* Callbacks may be NULL. They come from any of the build's threads, one at a time. */
    bool (*progress)(void *context, const skx_progress *progress); /* false cancels the build */
    void (*warn)(void *context, const char *message);
    /* Comes once the input is read, with what a dry run would report; a dry run omits it. */
    void (*planned)(void *context, const skx_build_report *plan);
    void *context;
} skx_build_options;

/* Builds an index. It appears under its name only when it is whole and on disk; after a failure an
 * older index of that name is as it was. `report` may be NULL.
 *
 * A build that fails or is cancelled after its first checkpoint leaves the folder OUTPUT.partial,
 * and a file in `temp_dir` if that is set. The same call then goes on from there. */
SKX_API SKX_CHECK skx_status skx_build(const skx_build_options *options, skx_build_report *report,
                                       skx_error *error);

/* ---- Opening ---- */

/* An open index. Any number of threads may query one at the same time.
 *
 * Opening checks the header alone; skx_verify checks the rest. On a damaged file a query may answer
 * wrongly, but it ends, and every position, rank and number that it gives is in range. */
typedef struct skx_index skx_index;

/* Tells the system how much to read when a page of the index is not in its cache. */
typedef enum {
    SKX_ACCESS_DEFAULT = 0,   /* the system's own read-ahead: for batches of queries */
    SKX_ACCESS_RANDOM = 1,    /* that page alone: for a few queries */
    SKX_ACCESS_SEQUENTIAL = 2 /* far ahead: for scans */
} skx_access;

typedef struct {
    size_t size;
    skx_access access;
    bool preload; /* read the whole file into the cache first, in large sequential reads */
} skx_open_options;

/* Maps the index at `path`. `options` may be NULL. After a failure `*index` is NULL. */
SKX_API SKX_CHECK skx_status skx_open(const char *path, const skx_open_options *options,
                                      skx_index **index, skx_error *error);

/* Ends the life of every skx_string that the index gave. NULL is ignored. */
SKX_API void skx_close(skx_index *index);

typedef struct {
    size_t size;
    unsigned format_version;
    skx_alphabet alphabet;
    bool skip_masked;
    unsigned entry_width, lcp_width; /* bytes for a position, and for an LCP exception */
    unsigned sections;
    uint64_t genomes, records;
    uint64_t length;   /* all positions */
    uint64_t suffixes; /* the positions that hold a symbol */
    uint64_t runs;     /* unbroken stretches of symbols */
    uint64_t max_lcp, lcp_exceptions;
    uint64_t file_bytes;
} skx_info;

SKX_API void skx_get_info(const skx_index *index, skx_info *info);

typedef struct {
    const char *name; /* as in "suffix array" */
    uint64_t offset, bytes;
} skx_section_info;

/* Sections are numbered in file order. One that does not exist is all zero. */
SKX_API skx_section_info skx_get_section(const skx_index *index, unsigned section);

typedef struct {
    size_t size;
    bool full;        /* also prove every table against the text */
    unsigned threads; /* 0: from the job's limits */
    uint64_t memory;  /* bound on the resident size that it adds; 0: from the job's limits */

    /* May be NULL. It comes from any thread, one call at a time. */
    bool (*progress)(void *context, const skx_progress *progress); /* false cancels */
    void *context;
} skx_verify_options;

/* Checks every checksum of the index at `path`. `options` may be NULL. */
SKX_API SKX_CHECK skx_status skx_verify(const char *path, const skx_verify_options *options,
                                        skx_error *error);

/* ---- What long queries share ---- */

/* A function that takes resources starts threads of its own; any other runs on the caller's.
 * Wherever they are asked for, they may be NULL. */
typedef struct {
    size_t size;
    unsigned threads;     /* 0: from the job's limits */
    uint64_t memory;      /* for buffers; 0: from the job's limits */
    const char *temp_dir; /* NULL: TMPDIR, or /tmp */

    /* Both may be NULL. They come from any thread, one at a time, but perhaps while a sink runs. */
    bool (*progress)(void *context, const skx_progress *progress); /* false cancels */
    void (*warn)(void *context, const char *message);
    void *context;
} skx_resources;

/* A sink takes a query's results, block by block, in order, one call at a time, on any of the
 * query's threads. It may query the index. A block, and what it points to, lives until the sink
 * returns. Returning false ends the query with SKX_ERROR_CANCELLED. */
typedef bool skx_byte_sink(void *context, const void *bytes, size_t count);

/* ---- Genomes, records and their letters ---- */

#define SKX_NONE UINT64_MAX

/* Bytes with no terminator. */
typedef struct {
    const char *bytes;
    size_t length;
} skx_string;

typedef struct {
    skx_string name;
    uint64_t first_record, records;
} skx_genome;

typedef struct {
    skx_string name;
    uint64_t genome;
    uint64_t start, length; /* in positions */
} skx_record;

/* Both are numbered in input order. One that does not exist is all zero. */
SKX_API skx_genome skx_get_genome(const skx_index *index, uint64_t genome);
SKX_API skx_record skx_get_record(const skx_index *index, uint64_t record);

/* The record that holds `position`, or SKX_NONE. */
SKX_API uint64_t skx_record_at(const skx_index *index, uint64_t position);

/* The name to print: `genome#name` if the name occurs in several genomes. Like snprintf, it writes
 * at most `capacity` bytes, the last a terminator, and returns the whole label's length. */
SKX_API size_t skx_record_label(const skx_index *index, uint64_t record, char *label,
                                size_t capacity);

/* A record is found by its name or else as `genome#name`. A name that fits none, or several, is
 * SKX_ERROR_ARGUMENT. */
SKX_API SKX_CHECK skx_status skx_find_genome(const skx_index *index, const char *name,
                                             uint64_t *genome, skx_error *error);
SKX_API SKX_CHECK skx_status skx_find_record(const skx_index *index, const char *name,
                                             uint64_t *record, skx_error *error);

typedef struct {
    uint64_t record;
    uint64_t start, end; /* positions, not offsets */
} skx_region;

/* Reads `chr1`, `chr1:1,000` (to the end), `chr1:1000-2000` or `{HLA-A*01:01}:5-9`, 1-based, as
 * samtools does. An end past the record is cut to fit; such a start is SKX_ERROR_ARGUMENT. */
SKX_API SKX_CHECK skx_status skx_parse_region(const skx_index *index, const char *text,
                                              skx_region *region, skx_error *error);

/* Reads `chr1:1,000` or `{HLA-A*01:01}:5`, 1-based. */
SKX_API SKX_CHECK skx_status skx_parse_position(const skx_index *index, const char *text,
                                                uint64_t *position, skx_error *error);

/* Writes the `count` letters from position `start`, in their own case, with no terminator. */
SKX_API SKX_CHECK skx_status skx_extract(const skx_index *index, uint64_t start, size_t count,
                                         char *letters, skx_error *error);

/* ---- The arrays ---- */

/* Each writes the values of `count` ranks, from `first` on. */
SKX_API SKX_CHECK skx_status skx_read_suffix_array(const skx_index *index, uint64_t first,
                                                   size_t count, uint64_t *positions,
                                                   skx_error *error);
SKX_API SKX_CHECK skx_status skx_read_lcp(const skx_index *index, uint64_t first, size_t count,
                                          uint64_t *values, skx_error *error);

/* The rank of the suffix at `position`, or SKX_NONE if none begins there. Logarithmic time. */
SKX_API uint64_t skx_rank(const skx_index *index, uint64_t position);

typedef enum {
    SKX_EXPORT_SA = 0,
    SKX_EXPORT_ISA = 1, /* a value for each position: all ones where no suffix begins */
    SKX_EXPORT_LCP = 2,
    SKX_EXPORT_BWT = 3 /* bytes: upper-case symbols, and an end mark for each run */
} skx_export_array;

typedef struct {
    size_t size;
    skx_export_array array;
    unsigned width;       /* bytes for a value: 4, 5 or 8; 0: the index's entry_width */
    const char *end_mark; /* points to one byte; NULL: '$' */
} skx_export_options;

/* Streams a whole array as little-endian values. Only an inverse array that exceeds the memory
 * needs a temporary file. */
SKX_API SKX_CHECK skx_status skx_export(const skx_index *index, const skx_export_options *options,
                                        const skx_resources *resources, skx_byte_sink *sink,
                                        void *context, skx_error *error);

/* ---- Exact search ---- */

/* Only DNA has a reverse strand: in other alphabets nothing is found on it. */
typedef enum { SKX_STRAND_BOTH = 0, SKX_STRAND_FORWARD = 1, SKX_STRAND_REVERSE = 2 } skx_strands;

/* The suffixes of `count` ranks, from `first` on. Without any, both are 0. */
typedef struct {
    uint64_t first, count;
} skx_interval;

typedef struct {
    skx_interval forward, reverse; /* begin with the pattern, and with its reverse complement */
    bool unmatchable;              /* the pattern has a letter that matches nothing */
} skx_found;

/* Fills found[i] for patterns[i], on the calling thread. The searches of one call overlap their
 * cache misses, so pass hundreds at a time. An empty pattern is found nowhere. */
SKX_API SKX_CHECK skx_status skx_search(const skx_index *index, const skx_string *patterns,
                                        size_t count, skx_strands strands, skx_found *found,
                                        skx_error *error);

/* Where a match begins on the forward strand, whichever strand it is on. */
typedef struct {
    uint64_t position;
    uint64_t record, offset;
    bool reverse;
} skx_hit;

typedef bool skx_hit_sink(void *context, const skx_hit *hits, size_t count);

typedef struct {
    size_t size;
    uint64_t max_hits; /* keep the first so many in suffix order, forward strand first; 0: all */
    uint64_t memory;   /* for buffers, however many hits there are; 0: 64 MiB */
} skx_locate_options;

/* Streams the hits by position, forward strand first where two share one. It runs on the calling
 * thread and needs no temporary file. `options` may be NULL. */
SKX_API SKX_CHECK skx_status skx_locate(const skx_index *index, const skx_found *found,
                                        const skx_locate_options *options, skx_hit_sink *sink,
                                        void *context, skx_error *error);

typedef enum {
    SKX_BY_AUTO = 0, /* genomes if there are several, else records */
    SKX_BY_GENOME = 1,
    SKX_BY_RECORD = 2
} skx_grouping;

typedef struct {
    uint64_t group; /* the number of a genome or a record */
    uint64_t hits;
} skx_tally;

typedef bool skx_tally_sink(void *context, const skx_tally *tallies, size_t count);

/* Streams, in order, the groups that hold any of the hits that skx_locate would give. */
SKX_API SKX_CHECK skx_status skx_count_by(const skx_index *index, const skx_found *found,
                                          skx_grouping by, const skx_locate_options *options,
                                          skx_tally_sink *sink, void *context, skx_error *error);

/* ---- Search with differences ---- */

enum { SKX_MAX_DIFFERENCES = 255 };

typedef struct {
    size_t size;
    unsigned differences; /* at most so many; every pattern must be longer */
    bool edits;           /* insertions and deletions too, not only mismatches */
    skx_strands strands;
    uint64_t max_hits; /* keep each pattern's first so many; 0: all */
    uint64_t memory;   /* for sorting hits, however many there are; 0: 64 MiB */
} skx_approximate_options;

typedef struct {
    size_t pattern;  /* its number in the call */
    uint64_t length; /* in the index */
    unsigned differences;
    skx_hit hit;
} skx_approximate_hit;

typedef bool skx_approximate_sink(void *context, const skx_approximate_hit *hits, size_t count);

/* Streams every hit, by pattern, position and strand, on the calling thread. A letter that matches
 * nothing is a difference, and no hit crosses the end of a record.
 *
 * With edits, an alignment is better if it has fewer, or else if its length is nearer the
 * pattern's. A position's hit is the best that begins there; of two, the shorter. A hit with e
 * edits is left out if a better one begins within e positions, on the same strand and record. */
SKX_API SKX_CHECK skx_status skx_search_approximate(const skx_index *index,
                                                    const skx_string *patterns, size_t count,
                                                    const skx_approximate_options *options,
                                                    skx_approximate_sink *sink, void *context,
                                                    skx_error *error);

/* ---- Longest common extension ---- */

/* How many symbols match from positions a and b on, both included. Constant time. It is 0 if either
 * holds no symbol or is out of range. */
SKX_API uint64_t skx_lce(const skx_index *index, uint64_t a, uint64_t b);

/* The same leftwards, again with a and b included. Time grows with the answer. */
SKX_API uint64_t skx_lce_backward(const skx_index *index, uint64_t a, uint64_t b);

/* lengths[i] = skx_lce(a[i], b[i]), on the calling thread, with cache misses overlapped. */
SKX_API void skx_lce_batch(const skx_index *index, const uint64_t *a, const uint64_t *b,
                           size_t count, uint64_t *lengths);

/* ---- Longest common substring ---- */

/* The sequences to compare with the index. */
typedef struct {
    size_t size;
    const char *path;    /* a sequence file, as skx_build reads them; "-" is standard input */
    skx_string sequence; /* if `path` is NULL: the letters of one record, which has no name */
    skx_strands strands;
} skx_query_options;

typedef struct {
    skx_string query_name;
    uint64_t query_length;
    uint64_t query_offset; /* on the query as it is written, whichever strand matched */
    uint64_t length;
    skx_hit hit;
} skx_match;

typedef bool skx_match_sink(void *context, const skx_match *matches, size_t count);

/* Streams every longest match between the query and the index, ordered by query record, query
 * offset, position and strand. There is none if they share no symbol. */
SKX_API SKX_CHECK skx_status skx_lcs_query(const skx_index *index, const skx_query_options *query,
                                           const skx_resources *resources, skx_match_sink *sink,
                                           void *context, skx_error *error);

typedef struct {
    size_t size;
    skx_grouping by;
    const uint64_t *groups; /* the numbers of the genomes or records that take part; NULL: all */
    size_t group_count;
    uint64_t at_least; /* so many of them must hold the substring; 0: all */
} skx_lcs_options;

/* Finds the longest substring that the groups share, strands as written; of several, the first in
 * suffix order. Sets `*length`, and then, unless that is 0, streams by position the substring's
 * first place in each group that takes part and holds it. `options` may be NULL. */
SKX_API SKX_CHECK skx_status skx_lcs_within(const skx_index *index, const skx_lcs_options *options,
                                            const skx_resources *resources, uint64_t *length,
                                            skx_hit_sink *sink, void *context, skx_error *error);

/* ---- Maximal exact matches ---- */

/* Occurrences are counted on the strand that matched, and in the query within its record. */
typedef enum {
    SKX_UNIQUE_NONE = 0,
    SKX_UNIQUE_REFERENCE = 1, /* the matching string occurs once in the index */
    SKX_UNIQUE_BOTH = 2       /* and once in the query */
} skx_uniqueness;

typedef struct {
    size_t size;
    uint64_t min_length; /* 0: 20 */
    skx_uniqueness unique;
    uint64_t max_occurrences; /* drop a match that occurs more often in the index; 0: no limit */
    uint64_t *dropped;        /* may be NULL; gets the number of those matches */

    /* May be NULL. It is called as the sink is: for each record of the query, before its matches,
     * even if it has none. */
    bool (*begin_query)(void *context, skx_string name, skx_string letters);
} skx_mem_options;

/* Streams the matches that can be extended neither way. They come by query record, forward strand
 * first, then by their start along that strand, then in suffix order; with SKX_UNIQUE_BOTH a
 * strand's matches come by position. `options` may be NULL. */
SKX_API SKX_CHECK skx_status skx_mems(const skx_index *index, const skx_query_options *query,
                                      const skx_mem_options *options,
                                      const skx_resources *resources, skx_match_sink *sink,
                                      void *context, skx_error *error);

/* lengths[i] belongs to offset `first` + i of the query record `name`. */
typedef bool skx_statistics_sink(void *context, skx_string name, uint64_t first,
                                 const uint64_t *lengths, size_t count);

/* Streams, for each letter of the query as it is written, the length of the longest string that
 * begins there and occurs in the index, on one of the strands asked for. */
SKX_API SKX_CHECK skx_status skx_matching_statistics(const skx_index *index,
                                                     const skx_query_options *query,
                                                     const skx_resources *resources,
                                                     skx_statistics_sink *sink, void *context,
                                                     skx_error *error);

/* ---- The suffix tree ---- */

/* A node is the ranks of its leaves, and the length of the string that it spells. The root has
 * depth 0, and any other node with one rank is a leaf. A suffix that is a prefix of another is a
 * leaf as deep as its parent. Where there is no such node, a function gives one with a `count` of
 * 0.
 *
 * Each step takes logarithmic time at most. */
typedef struct {
    uint64_t first, count, depth;
} skx_node;

SKX_API skx_node skx_node_root(const skx_index *index);

/* The lowest node above all of these ranks: a leaf for one rank, and for an interval of skx_search
 * the node at which the pattern's path ends. */
SKX_API skx_node skx_node_over(const skx_index *index, skx_interval ranks);

/* Children come in the order of their ranks. */
SKX_API skx_node skx_node_first_child(const skx_index *index, skx_node parent);
SKX_API skx_node skx_node_next_child(const skx_index *index, skx_node parent, skx_node child);

/* The child whose edge begins with `letter`. */
SKX_API skx_node skx_node_child(const skx_index *index, skx_node parent, char letter);

SKX_API skx_node skx_node_parent(const skx_index *index, skx_node node);
SKX_API skx_node skx_node_common_ancestor(const skx_index *index, skx_node a, skx_node b);

/* The node that spells the same, less the first symbol. A leaf's is the next position's leaf, or
 * the root. It costs a search. */
SKX_API skx_node skx_node_suffix_link(const skx_index *index, skx_node node);

typedef bool skx_node_sink(void *context, const skx_node *nodes, size_t count);

/* Streams the inner nodes of `min_depth` or more, bottom-up: each after its children, and those
 * from left to right. */
SKX_API SKX_CHECK skx_status skx_traverse(const skx_index *index, uint64_t min_depth,
                                          const skx_resources *resources, skx_node_sink *sink,
                                          void *context, skx_error *error);

/* ---- Applications of the tree ---- */

/* Positions within one record. Each function says what `value` is. */
typedef struct {
    uint64_t start, end, value;
} skx_span;

/* Two positions, from each of which `length` symbols match. */
typedef struct {
    uint64_t a, b, length;
} skx_repeat;

typedef bool skx_span_sink(void *context, const skx_span *spans, size_t count);
typedef bool skx_repeat_sink(void *context, const skx_repeat *pairs, size_t count);

/* Builds and opens a temporary index of the DNA in `index`, followed by its reverse complement: of
 * n positions, p faces 2n - 1 - p. Functions that take it as `both_strands` then see both strands,
 * and still answer in the positions of `index`. Its file has no name, and goes with skx_close.
 * The resources' memory is the budget of that build. */
SKX_API SKX_CHECK skx_status skx_build_both_strands(const skx_index *index,
                                                    const skx_resources *resources,
                                                    skx_index **both_strands, skx_error *error);

/* Writes the symbols of these spans end to end, in upper case unless the alphabet is text. It is
 * faster than skx_extract, but gives any symbol for a letter that matches nothing. */
SKX_API SKX_CHECK skx_status skx_spell(const skx_index *index, const skx_span *spans, size_t count,
                                       char *symbols, skx_error *error);

typedef struct {
    size_t size;
    uint64_t k;                    /* 1 or more */
    uint64_t min_count;            /* leave out k-mers that occur less often */
    bool canonical;                /* a k-mer and its reverse complement count as one */
    const skx_index *both_strands; /* for `canonical` */
} skx_kmer_options;

/* Streams the distinct k-mers in lexicographic order, each as one of its places, with its count as
 * the value. A canonical k-mer is the lesser of the two forms. That place is in `both_strands`,
 * which must then be set, since `index` may not have one. */
SKX_API SKX_CHECK skx_status skx_kmers(const skx_index *index, const skx_kmer_options *options,
                                       const skx_resources *resources, skx_span_sink *sink,
                                       void *context, skx_error *error);

typedef struct {
    uint64_t count, kmers; /* so many distinct k-mers have this count */
} skx_kmer_bin;

typedef bool skx_kmer_bin_sink(void *context, const skx_kmer_bin *bins, size_t count);

/* Streams the bins that are not empty, by count. Without `both_strands` it searches for the reverse
 * complements of canonical k-mers, which is faster if k is small and the index fits the cache. */
SKX_API SKX_CHECK skx_status skx_kmer_histogram(const skx_index *index,
                                                const skx_kmer_options *options,
                                                const skx_resources *resources,
                                                skx_kmer_bin_sink *sink, void *context,
                                                skx_error *error);

typedef struct {
    size_t size;
    uint64_t min_length; /* 0: 20, or with `longest` 1 */
    bool longest;        /* only the longest pairs */
    bool supermaximal;   /* only repeats that lie within no other, on the strands that are seen */
    const skx_index *both_strands; /* if set, inverted pairs instead: b is a's reverse complement */
    uint64_t max_occurrences;      /* drop repeats that occur more often; 0: no limit */
    bool *any_dropped;             /* may be NULL; gets whether there were such */
} skx_repeat_options;

/* Streams the repeated pairs that cannot be extended either way, each once, with a at most b. Pairs
 * that share their first `min_length` symbols come together. `options` may be NULL. */
SKX_API SKX_CHECK skx_status skx_repeats(const skx_index *index, const skx_repeat_options *options,
                                         const skx_resources *resources, skx_repeat_sink *sink,
                                         void *context, skx_error *error);

typedef struct {
    size_t size;
    uint64_t min_length; /* of all copies together; 0: 20 */
    uint64_t max_period; /* 0: any */
} skx_tandem_options;

/* Streams, by start and end, the stretches of two or more periods that cannot be extended, each
 * with its least period as the value. `options` may be NULL. */
SKX_API SKX_CHECK skx_status skx_tandem_repeats(const skx_index *index,
                                                const skx_tandem_options *options,
                                                const skx_resources *resources, skx_span_sink *sink,
                                                void *context, skx_error *error);

typedef struct {
    size_t size;
    uint64_t k; /* if not 0, only the positions whose k-mer is unique, valued k */
    const skx_index *both_strands; /* if set, occurrences on the reverse strand count too */
} skx_unique_options;

/* Streams, in order, the length of the shortest substring that begins at each position and occurs
 * nowhere else. Neighbours of one value are one span; a position with no such substring is in none.
 * `options` may be NULL. */
SKX_API SKX_CHECK skx_status skx_unique(const skx_index *index, const skx_unique_options *options,
                                        const skx_resources *resources, skx_span_sink *sink,
                                        void *context, skx_error *error);

typedef struct {
    size_t size;
    uint64_t min_length;      /* 0: 20 */
    uint64_t max_occurrences; /* drop overlaps that occur more often in the index; 0: no limit */
    bool *any_dropped;        /* may be NULL; gets whether there were such */
} skx_overlap_options;

/* For each ordered pair of different records, streams the longest suffix of one, at a, that is a
 * prefix of the other, at b: by b, and then longest first. `options` may be NULL. */
SKX_API SKX_CHECK skx_status skx_overlaps(const skx_index *index,
                                          const skx_overlap_options *options,
                                          const skx_resources *resources, skx_repeat_sink *sink,
                                          void *context, skx_error *error);

/* Streams, in order, each record that occurs whole in another: its start as a, and one such place
 * as b. Equal records lie in each other. */
SKX_API SKX_CHECK skx_status skx_contained(const skx_index *index, const skx_resources *resources,
                                           skx_repeat_sink *sink, void *context, skx_error *error);

typedef struct {
    size_t size;
    uint64_t min_length; /* 0: 20 */
    bool literal;        /* in DNA too, equal to their reverse, not their reverse complement */
} skx_palindrome_options;

/* Streams the longest palindrome around each centre, by centre, with its length as the value.
 * `options` may be NULL. */
SKX_API SKX_CHECK skx_status skx_palindromes(const skx_index *index,
                                             const skx_palindrome_options *options,
                                             const skx_resources *resources, skx_span_sink *sink,
                                             void *context, skx_error *error);

typedef struct {
    size_t size;
    bool no_overlap; /* a source must end where its factor begins, or sooner */
} skx_lz_options;

/* Streams the Ziv-Lempel factors in order. The value is the first position at which the factor
 * occurs, or SKX_NONE for a symbol that is new. `options` may be NULL. */
SKX_API SKX_CHECK skx_status skx_lz_factors(const skx_index *index, const skx_lz_options *options,
                                            const skx_resources *resources, skx_span_sink *sink,
                                            void *context, skx_error *error);

#ifdef __cplusplus
}
#endif
#endif
