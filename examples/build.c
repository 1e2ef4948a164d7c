/* Builds a function from C. docs/c.md says how to compile it.
 *
 *   build prices.fuse
 */

#include <stdio.h>

#include "fusefn.h"

int main(int argc, char **argv) {
    if (argc != 2) {
        fputs("usage: build FILE\n", stderr);
        return 2;
    }
    fusefn_builder *builder = fusefn_builder_new(FUSEFN_FUNCTION, FUSEFN_KEY_BYTES);
    fusefn_builder_set(builder, "check_bits", "16");

    uint32_t price = 3;
    fusefn_builder_add_bytes(builder, "apple", 5, &price, sizeof price);

    fusefn_bytes fruits[] = {{"pear", 4}, {"fig", 3}};
    uint8_t prices[] = {5, 12};
    fusefn_builder_add_many_bytes(builder, fruits, 2, prices, sizeof *prices);

    /* This fails too if any call above did. */
    int status = fusefn_builder_finish_to(builder, argv[1]);
    if (status == FUSEFN_ERROR) fprintf(stderr, "error: %s\n", fusefn_last_error());
    fusefn_builder_free(builder);
    return status == FUSEFN_ERROR;
}
