/* Prints the entries of a map, each with the value that a lookup of its key gives. */

#include <assert.h>
#include <stdio.h>

#include "fusefn.h"

int main(int argc, char **argv) {
    fusefn_file *file = fusefn_open(argv[argc - 1]);
    fusefn_bytes key, value, absent = {"no such key", 11};
    uint64_t cursor = 0, answer;
    int status;
    while ((status = fusefn_next(file, &cursor, &key, &value)) == 1) {
        assert(fusefn_get_bytes(file, key.data, key.length, &answer) == 1);
        fusefn_bytes found = fusefn_value(file, answer);
        assert(found.data == value.data && found.length == value.length);
        printf("%.*s=%.*s\n", (int)key.length, (const char *)key.data, (int)value.length,
               (const char *)value.data);
    }
    if (status == FUSEFN_ERROR) fputs(fusefn_last_error(), stderr);
    answer = 0;
    assert(status == FUSEFN_ERROR || fusefn_get_bytes(file, absent.data, absent.length, &answer) == 0);
    assert(fusefn_value(file, answer).data == NULL);
    assert(fusefn_get_many_bytes(file, &absent, 1, &answer, NULL) == 0);
    assert(fusefn_value(file, answer).data == NULL);
    fusefn_close(file);
    return 0;
}
