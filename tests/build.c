/* Builds files from rows of text. test_c.py compares them with the program's. Each argument is one build:
 *
 *   "INPUT OUTPUT KIND KEY_TYPE STEP VALUE_SIZE [OPTION=VALUE...]"
 *
 * A STEP of 1 adds keys singly and finishes in memory. Any other adds so many at a time, and finishes to the path.
 */

#include <assert.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

#include "fusefn.h"

typedef struct {
    char *text;
    size_t count, value_size;
    fusefn_bytes *keys, *strings;
    uint64_t *integers;
    char *numbers;
} table;

static void put_number(char *place, size_t size, int kind, const char *text) {
    union { uint8_t u8; uint16_t u16; uint32_t u32; uint64_t u64; float f32; double f64; } number;
    uint64_t integer = strtoull(text, NULL, 10);
    if (kind == FUSEFN_FLOAT32) number.f32 = strtof(text, NULL);
    else if (kind == FUSEFN_FLOAT64) number.f64 = strtod(text, NULL);
    else if (size == 1) number.u8 = (uint8_t)integer;
    else if (size == 2) number.u16 = (uint16_t)integer;
    else if (size == 4) number.u32 = (uint32_t)integer;
    else number.u64 = integer;
    memcpy(place, &number, size);
}

/* Decodes pairs of hexadecimal digits in place. */
static fusefn_bytes decode(char *digits, size_t length) {
    for (size_t at = 0; at < length / 2; at++) {
        char pair[] = {digits[2 * at], digits[2 * at + 1], 0};
        digits[at] = (char)strtol(pair, NULL, 16);
    }
    return (fusefn_bytes){digits, length / 2};
}

static table read_table(const char *path, int kind, int key_type, size_t value_size) {
    FILE *file = fopen(path, "rb");
    assert(file != NULL && fseek(file, 0, SEEK_END) == 0);
    size_t length = (size_t)ftell(file), lines = 1;
    table rows = {.text = calloc(length + 1, 1), .value_size = value_size};
    rewind(file);
    assert(fread(rows.text, 1, length, file) == length && fclose(file) == 0);
    for (size_t at = 0; at < length; at++) lines += rows.text[at] == '\n';
    rows.keys = calloc(lines, sizeof *rows.keys);
    rows.strings = calloc(lines, sizeof *rows.strings);
    rows.integers = calloc(lines, sizeof *rows.integers);
    rows.numbers = calloc(lines, 8);

    for (char *line = rows.text, *end; (end = strchr(line, '\n')) != NULL; line = end + 1) {
        size_t row = rows.count++, key_length = strcspn(line, "\t\n");
        char *value = line + key_length + (line[key_length] == '\t');
        *end = 0;
        rows.integers[row] = strtoull(line, NULL, 10);
        rows.keys[row] = key_type == FUSEFN_KEY_HEX ? decode(line, key_length) : (fusefn_bytes){line, key_length};
        rows.strings[row] = (fusefn_bytes){value, (size_t)(end - value)};
        put_number(rows.numbers + row * value_size, value_size, kind, value);
    }
    return rows;
}

static void add(fusefn_builder *builder, const table *rows, int kind, int key_type, size_t step) {
    bool are_strings = kind == FUSEFN_LABELS || kind == FUSEFN_MAP, are_integers = key_type == FUSEFN_KEY_U64;
    for (size_t row = 0; row < rows->count; row += step) {
        size_t count = rows->count - row < step ? rows->count - row : step;
        fusefn_bytes key = rows->keys[row], value = {rows->numbers + row * rows->value_size, rows->value_size};
        if (are_strings) value = step == 1 ? rows->strings[row] : (fusefn_bytes){rows->strings + row, sizeof key};

        if (step == 1 && are_integers) fusefn_builder_add_u64(builder, rows->integers[row], value.data, value.length);
        else if (step == 1) fusefn_builder_add_bytes(builder, key.data, key.length, value.data, value.length);
        else if (are_integers) fusefn_builder_add_many_u64(builder, rows->integers + row, count, value.data, value.length);
        else fusefn_builder_add_many_bytes(builder, rows->keys + row, count, value.data, value.length);
    }
}

/* Saves a file that was built in memory, by way of opening a copy of its bytes at an odd address. */
static bool save(fusefn_file *built, const char *path) {
    if (built == NULL) return false;
    fusefn_bytes bytes = fusefn_contents(built);
    char *copy = malloc(bytes.length + 1);
    fusefn_file *opened = fusefn_open_bytes(memcpy(copy + 1, bytes.data, bytes.length), bytes.length);
    assert(fusefn_verify(opened) == 0 && fusefn_len(opened) == fusefn_len(built));
    fusefn_close(built);

    FILE *file = fopen(path, "wb");
    assert(fwrite(fusefn_contents(opened).data, 1, bytes.length, file) == bytes.length && fclose(file) == 0);
    fusefn_close(opened);
    free(copy);
    return true;
}

static int next_number(void) { return atoi(strtok(NULL, " ")); }

int main(int argc, char **argv) {
    for (int job = 1; job < argc; job++) {
        const char *input = strtok(argv[job], " "), *output = strtok(NULL, " ");
        int kind = next_number(), key_type = next_number();
        size_t step = (size_t)next_number();
        table rows = read_table(input, kind, key_type, (size_t)next_number());

        fusefn_builder *builder = fusefn_builder_new(kind, key_type);
        for (char *name; (name = strtok(NULL, "=")) != NULL;) fusefn_builder_set(builder, name, strtok(NULL, " "));
        add(builder, &rows, kind, key_type, step);
        /* The builder keeps no pointer, which valgrind would show. */
        free(rows.text), free(rows.keys), free(rows.strings), free(rows.integers), free(rows.numbers);

        bool is_built = step == 1 ? save(fusefn_builder_finish(builder), output)
                                  : fusefn_builder_finish_to(builder, output) == 0;
        fusefn_builder_free(builder);
        if (!is_built) return fputs(fusefn_last_error(), stderr), 1;
    }
    return 0;
}
