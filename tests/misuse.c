/* Each mistake with a builder is an error that says why, and ends the build. test_c.py runs it. */

#include <assert.h>
#include <stdio.h>
#include <string.h>

#include "fusefn.h"

static fusefn_builder *builder;

static bool says(const char *text) {
    if (strstr(fusefn_last_error(), text) != NULL) return true;
    fprintf(stderr, "%s\n", fusefn_last_error());
    return false;
}

static fusefn_builder *start(int kind, int key_type) {
    fusefn_builder_free(builder);
    return builder = fusefn_builder_new(kind, key_type);
}

static bool ends_with(int status, const char *text) {
    return status == FUSEFN_ERROR && says(text) && fusefn_builder_finish(builder) == NULL &&
           says("an earlier call failed") && says(text);
}

static void options(void) {
    assert(start(0, FUSEFN_KEY_U64) == NULL && says("no kind 0"));
    assert(start(FUSEFN_MAP, 77) == NULL && says("no key type 77"));
    assert(fusefn_builder_set(NULL, "bits", "8") == FUSEFN_ERROR && says("builder is NULL"));
    const char *wrong[][3] = {{"colour", "red", "no option \"colour\""},
                              {"bits", "-1", "bits takes a number within its range, not \"-1\""},
                              {"profile", "small", "one of fast, balanced, compact"},
                              {"seed", NULL, "value is NULL"}};
    for (size_t at = 0; at < sizeof wrong / sizeof *wrong; at++)
        assert(ends_with(fusefn_builder_set(start(FUSEFN_FILTER, FUSEFN_KEY_U64), wrong[at][0], wrong[at][1]), wrong[at][2]));

    assert(fusefn_builder_set(start(FUSEFN_MPHF, FUSEFN_KEY_U64), "bits", "8") == 0);
    assert(ends_with(fusefn_builder_add_u64(builder, 1, NULL, 0), "no bits to set"));
    assert(fusefn_builder_add_u64(start(FUSEFN_MPHF, FUSEFN_KEY_U64), 1, NULL, 0) == 0);
    assert(ends_with(fusefn_builder_set(builder, "seed", "1"), "before the first key"));
}

static void rows(void) {
    uint64_t wide = 256;
    fusefn_bytes lost = {NULL, 3};
    assert(ends_with(fusefn_builder_add_u64(start(FUSEFN_PHF, FUSEFN_KEY_BYTES), 1, NULL, 0), "key type is bytes"));
    assert(ends_with(fusefn_builder_add_bytes(start(FUSEFN_PHF, FUSEFN_KEY_U64), "1", 1, NULL, 0), "key type is u64"));
    assert(ends_with(fusefn_builder_add_u64(start(FUSEFN_INDEX, FUSEFN_KEY_U64), 1, &wide, 8), "takes no values"));
    assert(ends_with(fusefn_builder_add_u64(start(FUSEFN_INT, FUSEFN_KEY_U64), 1, NULL, 0), "1, 2, 4 or 8 bytes"));
    assert(ends_with(fusefn_builder_add_u64(start(FUSEFN_INT, FUSEFN_KEY_U64), 1, NULL, 8), "value is NULL"));
    assert(ends_with(fusefn_builder_add_u64(start(FUSEFN_FLOAT32, FUSEFN_KEY_U64), 1, &wide, 8), "4 bytes, not 8"));
    assert(ends_with(fusefn_builder_add_u64(start(FUSEFN_LABELS, FUSEFN_KEY_U64), 1, "\xff", 1), "not UTF-8"));
    assert(ends_with(fusefn_builder_add_many_u64(start(FUSEFN_MAP, FUSEFN_KEY_U64), &wide, 1, "a", 1), "fusefn_bytes"));
    assert(ends_with(fusefn_builder_add_many_bytes(start(FUSEFN_PHF, FUSEFN_KEY_HEX), &lost, 1, NULL, 0), "a key is NULL"));

    fusefn_builder_set(start(FUSEFN_FUNCTION, FUSEFN_KEY_BYTES), "bits", "8");
    assert(ends_with(fusefn_builder_add_bytes(builder, "pear", 4, &wide, 8), "pear"));
    fusefn_builder_set(start(FUSEFN_FILTER, FUSEFN_KEY_KMER), "kmer", "4");
    assert(ends_with(fusefn_builder_add_bytes(builder, "GATN", 4, NULL, 0), "GATN"));
}

static void endings(void) {
    fusefn_builder_add_bytes(start(FUSEFN_LABELS, FUSEFN_KEY_BYTES), "pear", 4, "green", 5);
    fusefn_builder_add_bytes(builder, "pear", 4, "brown", 5);
    assert(fusefn_builder_finish(builder) == NULL && says("pear") && says("two labels"));
    assert(ends_with(fusefn_builder_finish_to(start(FUSEFN_MAP, FUSEFN_KEY_U64), "no/such/folder"), "no/such/folder"));

    fusefn_file *empty = fusefn_builder_finish(start(FUSEFN_FILTER, FUSEFN_KEY_U64));
    assert(fusefn_kind(empty) == FUSEFN_FILTER && fusefn_len(empty) == 0);
    assert(fusefn_builder_add_u64(builder, 1, NULL, 0) == FUSEFN_ERROR && says("finished already"));
    fusefn_bytes bytes = fusefn_contents(empty);
    assert(fusefn_open_bytes(bytes.data, bytes.length - 1) == NULL && says("bytes"));
    assert(fusefn_open_bytes(NULL, 200) == NULL && says("data is NULL"));
    assert(fusefn_open_bytes("pear\t5\n", 7) == NULL && says("not a fusefn file"));
    assert(fusefn_contents(NULL).data == NULL);
    fusefn_close(empty);

    /* One that is given up half way leaks nothing. */
    assert(fusefn_builder_add_u64(start(FUSEFN_MAP, FUSEFN_KEY_U64), 1, "one", 3) == 0);
}

int main(void) {
    options();
    rows();
    endings();
    fusefn_builder_free(builder);
    return 0;
}
