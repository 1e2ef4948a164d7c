/* Looks keys up from C, one by one and then in a batch. docs/c.md says how to compile it.
 *
 *   query prices.fuse apple pear
 */

#include <inttypes.h>
#include <stdio.h>
#include <string.h>

#include "fusefn.h"

enum { MOST_KEYS = 64 };

static int fail(fusefn_file *file) {
    fprintf(stderr, "error: %s\n", fusefn_last_error());
    fusefn_close(file);
    return 1;
}

static void print(const fusefn_file *file, bool found, uint64_t answer) {
    int kind = fusefn_kind(file);
    if (kind == FUSEFN_FILTER) {
        puts(found ? "true" : "false");
    } else if (!found) {
        puts("-");
    } else if (kind == FUSEFN_LABELS || kind == FUSEFN_MAP) {
        fusefn_bytes text = kind == FUSEFN_MAP ? fusefn_value(file, answer) : fusefn_label(file, answer);
        fwrite(text.data, 1, text.length, stdout);
        putchar('\n');
    } else if (kind == FUSEFN_INT) {
        printf("%" PRId64 "\n", fusefn_int(answer));
    } else if (kind == FUSEFN_FLOAT32) {
        printf("%.9g\n", fusefn_float32(answer));
    } else if (kind == FUSEFN_FLOAT64) {
        printf("%.17g\n", fusefn_float64(answer));
    } else {
        printf("%" PRIu64 "\n", answer);
    }
}

int main(int argc, char **argv) {
    if (argc < 3 || argc > 2 + MOST_KEYS) {
        fprintf(stderr, "usage: query FILE KEY... (at most %d keys)\n", MOST_KEYS);
        return 2;
    }
    fusefn_file *file = fusefn_open(argv[1]);
    if (file == NULL || fusefn_verify(file) == FUSEFN_ERROR) return fail(file);

    size_t count = (size_t)argc - 2;
    fusefn_bytes keys[MOST_KEYS];
    for (size_t i = 0; i < count; i++) {
        keys[i] = (fusefn_bytes){argv[2 + i], strlen(argv[2 + i])};
        uint64_t answer = 0;
        int found = fusefn_get_bytes(file, keys[i].data, keys[i].length, &answer);
        if (found == FUSEFN_ERROR) return fail(file);
        print(file, found, answer);
    }

    uint64_t answers[MOST_KEYS];
    bool found[MOST_KEYS];
    if (fusefn_get_many_bytes(file, keys, count, answers, found) == FUSEFN_ERROR) return fail(file);
    for (size_t i = 0; i < count; i++) print(file, found[i], answers[i]);

    fusefn_close(file);
    return 0;
}
