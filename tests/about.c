/* Prints what a file says of itself. */

#include <assert.h>
#include <inttypes.h>
#include <stdio.h>

#include "fusefn.h"

int main(int argc, char **argv) {
    fusefn_file *file = fusefn_open(argv[argc - 1]);
    fusefn_bytes name, value;
    for (size_t index = 0; fusefn_meta_at(file, index, &name, &value) == 1; index++)
        printf("%.*s=%.*s\n", (int)name.length, (const char *)name.data, (int)value.length,
               (const char *)value.data);
    uint64_t key_set = 0;
    int has_key_set = fusefn_key_set(file, &key_set);
    printf("%016" PRIx64 " %d %016" PRIx64 " %zu\n", fusefn_checksum(file), has_key_set, key_set,
           fusefn_meta(file, "date").length);
    assert(fusefn_meta(file, "no such name").data == NULL && fusefn_meta(file, NULL).data == NULL);
    assert(fusefn_meta_at(NULL, 0, &name, &value) == FUSEFN_ERROR);
    fusefn_close(file);
    return 0;
}
