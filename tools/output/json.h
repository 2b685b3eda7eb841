/* Writes one JSON document. A `key` is NULL for the root and for an array's elements. */
#ifndef SKX_TOOLS_JSON_H
#define SKX_TOOLS_JSON_H

#include "tools/output/writer.h"

/* Ready for use once `out` is set. */
typedef struct {
    writer *out;
    bool on_one_line;
    int depth;
    bool has_members; /* of the innermost open object or array */
} json_writer;

/* `bracket` is one of { [ and one of } ]. */
void json_open(json_writer *json, const char *key, char bracket);
void json_close(json_writer *json, char bracket);

void json_number(json_writer *json, const char *key, uint64_t value);
void json_decimal(json_writer *json, const char *key, double value);
void json_boolean(json_writer *json, const char *key, bool value);
void json_string(json_writer *json, const char *key, const char *value);

/* Any bytes give a valid string: one that is no part of a UTF-8 character is read as Latin-1. */
void json_bytes(json_writer *json, const char *key, skx_string value);

#endif
