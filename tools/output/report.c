#include "tools/output/report.h"

#include "tools/cli/message.h"
#include "tools/cli/units.h"

#include <stdio.h>

const option_choice route_choices[] = {{"auto", SKX_ROUTE_AUTO},
                                       {"resident", SKX_ROUTE_RESIDENT},
                                       {"streaming", SKX_ROUTE_STREAMING},
                                       {"dc3", SKX_ROUTE_DC3},
                                       {0}};

const option_choice io_choices[] = {
    {"auto", SKX_IO_AUTO}, {"uring", SKX_IO_URING}, {"pread", SKX_IO_PREAD}, {0}};

static void put_stages(json_writer *json, const skx_build_report *report)
{
    json_open(json, "stages", '[');
    for (unsigned i = 0; i < report->stage_count; i++) {
        json_open(json, NULL, '{');
        json_string(json, "name", report->stages[i].name);
        json_decimal(json, "seconds", report->stages[i].seconds);
        json_decimal(json, "cpu_seconds", report->stages[i].cpu_seconds);
        json_close(json, '}');
    }
    json_close(json, ']');
}

static void put_levels(json_writer *json, const skx_build_report *report)
{
    json_open(json, "levels", '[');
    for (unsigned i = 0; i < report->level_count; i++) {
        json_open(json, NULL, '{');
        json_number(json, "length", report->levels[i].length);
        json_number(json, "discarded", report->levels[i].discarded);
        json_number(json, "bytes_on_disk", report->levels[i].bytes_on_disk);
        json_close(json, '}');
    }
    json_close(json, ']');
}

void report_put_json(writer *out, const skx_build_report *report, bool dry_run)
{
    json_writer json = {.out = out};
    json_open(&json, NULL, '{');
    json_string(&json, "version", SKX_VERSION);
    json_boolean(&json, "dry_run", dry_run);
    json_string(&json, "route", option_choice_word(route_choices, (int)report->route));
    json_string(&json, "io_backend", option_choice_word(io_choices, (int)report->io));
    if (report->instruction_set)
        json_string(&json, "instruction_set", report->instruction_set);
    json_number(&json, "threads", report->threads);
    json_number(&json, "ranks", report->ranks);
    json_number(&json, "memory_budget_bytes", report->memory);
    json_number(&json, "length", report->length);
    json_number(&json, "suffixes", report->suffixes);
    json_number(&json, "index_bytes", report->index_bytes);
    json_decimal(&json, "seconds", report->seconds);
    json_decimal(&json, "cpu_seconds", report->cpu_seconds);
    json_decimal(&json, "resumed_seconds", report->resumed_seconds);
    json_number(&json, "checkpoints", report->checkpoints);
    json_number(&json, "exchanged_bytes", report->exchanged_bytes);
    json_number(&json, "peak_memory_bytes", report->peak_memory_bytes);
    json_number(&json, "peak_temp_bytes", report->peak_temp_bytes);
    json_number(&json, "temp_bytes_written", report->temp_bytes_written);
    json_number(&json, "temp_bytes_uncompressed", report->temp_bytes_uncompressed);
    put_stages(&json, report);
    put_levels(&json, report);
    json_close(&json, '}');
}

void report_put_plan(writer *out, const skx_build_report *report)
{
    put_format(out,
               "length           %s\n"
               "suffixes         %s\n"
               "route            %s\n"
               "threads          %u\n"
               "memory budget    %s\n"
               "temporary files  about %s\n"
               "index            about %s\n",
               readable_count(report->length).text, readable_count(report->suffixes).text,
               option_choice_word(route_choices, (int)report->route), report->threads,
               readable_size(report->memory).text, readable_size(report->peak_temp_bytes).text,
               readable_size(report->index_bytes).text);
    if (report->ranks > 1)
        put_format(out,
                   "ranks            %u, each with those threads, memory and temporary files\n",
                   report->ranks);
}

typedef struct {
    char text[96];
} phrase;

static phrase means_of(const skx_build_report *report)
{
    phrase means;
    char ranks[32] = "";
    if (report->ranks > 1)
        (void)snprintf(ranks, sizeof ranks, "%u ranks of ", report->ranks);
    (void)snprintf(means.text, sizeof means.text, "by the %s route on %s%u thread%s",
                   option_choice_word(route_choices, (int)report->route), ranks, report->threads,
                   report->threads == 1 ? "" : "s");
    return means;
}

void report_announce(const skx_build_report *plan)
{
    message(MESSAGE_NOTE, "sorting %s suffixes %s", readable_count(plan->suffixes).text,
            means_of(plan).text);
    message(MESSAGE_NOTE, "index about %s%s temporary disk about %s, memory %s",
            readable_size(plan->index_bytes).text, plan->ranks > 1 ? "; for each rank," : ",",
            readable_size(plan->peak_temp_bytes).text, readable_size(plan->memory).text);
    if (plan->resumed_seconds > 0)
        message(MESSAGE_NOTE, "resuming: %s of work is taken over",
                readable_time(plan->resumed_seconds).text);
}

void report_summarise(const skx_build_report *report, const char *index_path)
{
    char earlier[64] = "";
    if (report->resumed_seconds > 0)
        (void)snprintf(earlier, sizeof earlier, " after %s in earlier runs",
                       readable_time(report->resumed_seconds).text);
    message(MESSAGE_NOTE, "wrote %s: %s suffixes in %s, %s", index_path,
            readable_count(report->suffixes).text, readable_size(report->index_bytes).text,
            means_of(report).text);
    message(MESSAGE_NOTE, "%stime %s%s, CPU time %s, peak memory %s of %s, peak temporary disk %s",
            report->ranks > 1 ? "rank 0: " : "", readable_time(report->seconds).text, earlier,
            readable_time(report->cpu_seconds).text, readable_size(report->peak_memory_bytes).text,
            readable_size(report->memory).text, readable_size(report->peak_temp_bytes).text);
}
