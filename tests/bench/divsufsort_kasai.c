/* The textbook peer: libdivsufsort, then Kasai's algorithm in its Φ form.
 * `divsufsort_kasai TEXT OUTPUT` writes the suffix array, then the LCP array, 32 bits a value. */
#include <divsufsort.h>
#include <errno.h>
#include <stdbool.h>
#include <stdio.h>
#include <stdlib.h>
#include <sys/stat.h>

/* A zero byte is a break, and matches nothing. One stands after the text. */
static void replace_by_lcp(const sauchar_t *text, saidx_t *suffixes, saidx_t *plcp, saidx_t length)
{
    for (saidx_t rank = 0; rank < length; rank++)
        plcp[suffixes[rank]] = rank > 0 ? suffixes[rank - 1] : length;
    for (saidx_t position = 0, lcp = 0; position < length; position++) {
        saidx_t before = plcp[position];
        lcp = lcp > 0 && before < length ? lcp - 1 : 0;
        while (text[position + lcp] != 0 && text[position + lcp] == text[before + lcp])
            lcp++;
        plcp[position] = lcp;
    }
    for (saidx_t rank = 0; rank < length; rank++)
        suffixes[rank] = plcp[suffixes[rank]];
}

static bool write_arrays(FILE *input, size_t length, FILE *output)
{
    sauchar_t *text = calloc(length + 1, 1);
    saidx_t *suffixes = calloc(length + 1, sizeof *suffixes);
    saidx_t *plcp = calloc(length + 1, sizeof *plcp);
    bool done = text && suffixes && plcp && fread(text, 1, length, input) == length &&
                divsufsort(text, suffixes, (saidx_t)length) == 0 &&
                fwrite(suffixes, sizeof *suffixes, length, output) == length;
    if (done) {
        replace_by_lcp(text, suffixes, plcp, (saidx_t)length);
        done = fwrite(suffixes, sizeof *suffixes, length, output) == length && fflush(output) == 0;
    }
    free(text);
    free(suffixes);
    free(plcp);
    return done;
}

int main(int argc, char **argv)
{
    struct stat file;
    if (argc != 3) {
        (void)fputs("usage: divsufsort_kasai TEXT OUTPUT\n", stderr);
        return 2;
    }
    if (!freopen(argv[1], "rb", stdin) || !freopen(argv[2], "wb", stdout) ||
        stat(argv[1], &file) != 0) {
        perror("divsufsort_kasai");
        return 1;
    }
    errno = EFBIG;
    if (file.st_size < INT32_MAX && write_arrays(stdin, (size_t)file.st_size, stdout))
        return 0;
    perror("divsufsort_kasai");
    return 1;
}
