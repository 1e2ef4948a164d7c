/* Builds and queries fusefn files. Generated from crates/capi/src: do not edit.
 * To regenerate: UPDATE_HEADER=1 cargo test -p fusefn-capi */

#ifndef FUSEFN_H
#define FUSEFN_H

#include <stdbool.h>
#include <stddef.h>
#include <stdint.h>

/**
 * The version of this header. `fusefn_version` gives the version of the library.
 */
#define FUSEFN_VERSION_MAJOR 0

/**
 * See FUSEFN_VERSION_MAJOR.
 */
#define FUSEFN_VERSION_MINOR 3

/**
 * See FUSEFN_VERSION_MAJOR.
 */
#define FUSEFN_VERSION_PATCH 0

/**
 * A kind of file: its answer is the key's value.
 */
#define FUSEFN_FUNCTION 1

/**
 * A kind of file: a key is found or not, and its answer is 0.
 */
#define FUSEFN_FILTER 2

/**
 * A kind of file: its answer is the key's own number, below `fusefn_len`.
 */
#define FUSEFN_MPHF 3

/**
 * A kind of file: its answer is the key's own number, below `fusefn_range`.
 */
#define FUSEFN_PHF 4

/**
 * A kind of file: its answer is the key's row.
 */
#define FUSEFN_INDEX 5

/**
 * A kind of file: its answer is a number to give to `fusefn_label`.
 */
#define FUSEFN_LABELS 6

/**
 * A kind of file: a key is found only if it is in the set, and its answer is a number to give to `fusefn_value`.
 */
#define FUSEFN_MAP 7

/**
 * A kind of file: its answer is a number to give to `fusefn_int`.
 */
#define FUSEFN_INT 8

/**
 * A kind of file: its answer is a number to give to `fusefn_float32`.
 */
#define FUSEFN_FLOAT32 9

/**
 * A kind of file: its answer is a number to give to `fusefn_float64`.
 */
#define FUSEFN_FLOAT64 10

/**
 * A type of key: byte strings.
 */
#define FUSEFN_KEY_BYTES 1

/**
 * A type of key: integers.
 */
#define FUSEFN_KEY_U64 2

/**
 * A type of key: byte strings that were read as hexadecimal. Ask with the decoded bytes.
 */
#define FUSEFN_KEY_HEX 3

/**
 * A type of key: runs of `fusefn_kmer` bases. Ask with their letters, on either strand.
 */
#define FUSEFN_KEY_KMER 4

/**
 * A type of key: integers that are already good hashes. They are given and asked as any integers.
 */
#define FUSEFN_KEY_HASHED 5

/**
 * The call failed, and `fusefn_last_error` says why.
 */
#define FUSEFN_ERROR -1

/**
 * A build in progress. One thread at a time may use it.
 */
typedef struct fusefn_builder fusefn_builder;

/**
 * An open file. Any number of threads may query it at once.
 */
typedef struct fusefn_file fusefn_file;

/**
 * A byte string, which need not end in a zero.
 */
typedef struct fusefn_bytes {
  /**
   * May be NULL if `length` is 0.
   */
  const void *data;
  /**
   * The number of bytes.
   */
  size_t length;
} fusefn_bytes;

#ifdef __cplusplus
extern "C" {
#endif // __cplusplus

/**
 * The version of the library, such as "0.3.0".
 */
const char *fusefn_version(void);

/**
 * Maps a file and checks its header, in constant time. Returns NULL on failure.
 *
 * # Safety
 * `path` is NULL or ends in a zero. No one may write to the file or shorten it while it is open;
 * replacing it as `fusefn build` does is fine.
 */
struct fusefn_file *fusefn_open(const char *path);

/**
 * Opens the bytes of a file, at any alignment, and checks their header, in constant time. They are not copied.
 * Returns NULL on failure.
 *
 * # Safety
 * `data` points to `length` bytes, which stay as they are until the file is closed.
 */
struct fusefn_file *fusefn_open_bytes(const void *data,
                                      size_t length);

/**
 * All the bytes of a file, valid until it is closed. Their `data` is NULL if `file` is.
 */
struct fusefn_bytes fusefn_contents(const struct fusefn_file *file);

/**
 * Closes a file, which no thread may be using. NULL is ignored.
 */
void fusefn_close(struct fusefn_file *file);

/**
 * Why the last call that failed on this thread did so, in UTF-8. It is valid until the next one fails.
 */
const char *fusefn_last_error(void);

/**
 * Reads every byte and checks the checksum. Returns 0, or FUSEFN_ERROR.
 */
int fusefn_verify(const struct fusefn_file *file);

/**
 * The kind of a file, such as FUSEFN_FUNCTION, or FUSEFN_ERROR. Later releases may add kinds.
 */
int fusefn_kind(const struct fusefn_file *file);

/**
 * The key type of a file, such as FUSEFN_KEY_BYTES, or FUSEFN_ERROR.
 */
int fusefn_key_type(const struct fusefn_file *file);

/**
 * The number of bases in a key. 0 unless the keys are k-mers.
 */
uint32_t fusefn_kmer(const struct fusefn_file *file);

/**
 * The number of keys that a file was built from. 0 for NULL.
 */
uint64_t fusefn_len(const struct fusefn_file *file);

/**
 * The number that every answer is below. 0 for a function, a filter, a map or NULL.
 */
uint64_t fusefn_range(const struct fusefn_file *file);

/**
 * Looks up a byte string. Returns 1 and sets `*answer`, unless `answer` is NULL; or returns 0 if the
 * key is known to be absent; or returns FUSEFN_ERROR. For an absent key, a map sets `*answer` to a number for
 * which `fusefn_value` gives NULL, and the other kinds leave it as it was.
 *
 * Without check bits, a key outside the set is found too, and gets an arbitrary answer.
 *
 * # Safety
 * `key` points to `length` bytes, and `answer` is NULL or can be written.
 */
int fusefn_get_bytes(const struct fusefn_file *file,
                     const void *key,
                     size_t length,
                     uint64_t *answer);

/**
 * As `fusefn_get_bytes`, for a file of integer keys.
 *
 * # Safety
 * `answer` is NULL or can be written.
 */
int fusefn_get_u64(const struct fusefn_file *file, uint64_t key, uint64_t *answer);

/**
 * Looks up `count` byte strings, several times faster than one by one on a large file. Sets
 * `answers[i]` and `found[i]` for each; either array may be NULL. Returns 0, or FUSEFN_ERROR.
 *
 * Where `found[i]` is false, `answers[i]` is some number within the file's range, if it has one, and means
 * nothing. If `found` is NULL the check bits are not read, so an absent key cannot be told from another.
 *
 * # Safety
 * `keys` and each array that is not NULL have `count` items, and each key has its bytes. The arrays that
 * are written must not overlap each other, `keys`, or the bytes of a key.
 */
int fusefn_get_many_bytes(const struct fusefn_file *file,
                          const struct fusefn_bytes *keys,
                          size_t count,
                          uint64_t *answers,
                          bool *found);

/**
 * As `fusefn_get_many_bytes`, for a file of integer keys.
 *
 * # Safety
 * `keys` and each array that is not NULL have `count` items. They must not overlap, so the answers
 * cannot be written over the keys.
 */
int fusefn_get_many_u64(const struct fusefn_file *file,
                        const uint64_t *keys,
                        size_t count,
                        uint64_t *answers,
                        bool *found);

/**
 * The value that `--meta` gave a name: UTF-8 without a final zero, valid until the file is closed. Its `data` is
 * NULL if there is no such name.
 *
 * # Safety
 * `name` is NULL or ends in a zero.
 */
struct fusefn_bytes fusefn_meta(const struct fusefn_file *file,
                                const char *name);

/**
 * Gives entry number `index` of the metadata, in the order of the names. Returns 1 and sets `*name` and `*value`; or 0
 * after the last; or FUSEFN_ERROR.
 */
int fusefn_meta_at(const struct fusefn_file *file,
                   size_t index,
                   struct fusefn_bytes *name,
                   struct fusefn_bytes *value);

/**
 * A number that stands for all bytes of a file. 0 for NULL.
 */
uint64_t fusefn_checksum(const struct fusefn_file *file);

/**
 * Gives the fingerprint of the keys, which is equal for two files with the same keys and seed. Returns 1 and sets
 * `*key_set`; or 0 for a file from release 0.2 or before; or FUSEFN_ERROR.
 */
int fusefn_key_set(const struct fusefn_file *file,
                   uint64_t *key_set);

/**
 * The label that an answer stands for: UTF-8 without a final zero, valid until the file is closed.
 * Its `data` is NULL if there is no such label.
 */
struct fusefn_bytes fusefn_label(const struct fusefn_file *file, uint64_t answer);

/**
 * The value in a map that an answer stands for, valid until the file is closed. Its `data` is NULL if the
 * key was absent.
 */
struct fusefn_bytes fusefn_value(const struct fusefn_file *file,
                                 uint64_t answer);

/**
 * Gives the entries of a map, in the order of its input. `*cursor` must be 0 for the first call. Returns 1
 * and sets `*key` and `*value`; or 0 after the last; or FUSEFN_ERROR. An integer key is 8 bytes, little-endian.
 */
int fusefn_next(const struct fusefn_file *file,
                uint64_t *cursor,
                struct fusefn_bytes *key,
                struct fusefn_bytes *value);

/**
 * The value that an answer from a file of the kind FUSEFN_INT stands for.
 */
int64_t fusefn_int(uint64_t answer);

/**
 * The same for FUSEFN_FLOAT32.
 */
float fusefn_float32(uint64_t answer);

/**
 * The same for FUSEFN_FLOAT64.
 */
double fusefn_float64(uint64_t answer);

/**
 * Starts a build of a kind, such as FUSEFN_FUNCTION, and a key type, such as FUSEFN_KEY_BYTES. Returns NULL on
 * failure.
 *
 * Once a call on a builder has failed, every later one fails too, and says why. So it is enough to check the
 * call that finishes.
 */
struct fusefn_builder *fusefn_builder_new(int kind,
                                          int key_type);

/**
 * Sets an option, before the first key is added. Returns 0, or FUSEFN_ERROR. Whether the options suit the kind
 * and each other is checked with that first key.
 *
 * They mean what the flags of `fusefn build` do. "profile" is "fast", "balanced" or "compact". "on_conflict" is
 * "error", "first" or "last". "temp_dir" is a path. "bits", "fpr", "check_bits", "arity", "kmer", "seed",
 * "min_keys", "threads" and "memory", in bytes, are decimal numbers.
 *
 * # Safety
 * `name` and `value` are NULL or end in a zero.
 */
int fusefn_builder_set(struct fusefn_builder *builder,
                       const char *name,
                       const char *value);

/**
 * Adds a byte string and its value, and keeps neither pointer. Returns 0, or FUSEFN_ERROR. The value is:
 *
 * - for FUSEFN_FUNCTION, an unsigned integer of 1, 2, 4 or 8 bytes, and for FUSEFN_INT a signed one;
 * - for FUSEFN_FLOAT32 a float, and for FUSEFN_FLOAT64 a double;
 * - for FUSEFN_LABELS, UTF-8 without a final zero, and for FUSEFN_MAP any bytes;
 * - for the other kinds, NULL with a size of 0.
 *
 * # Safety
 * `key` points to `length` bytes, and `value` to `value_size` bytes.
 */
int fusefn_builder_add_bytes(struct fusefn_builder *builder,
                             const void *key,
                             size_t length,
                             const void *value,
                             size_t value_size);

/**
 * As `fusefn_builder_add_bytes`, for a file of integer keys.
 *
 * # Safety
 * `value` points to `value_size` bytes.
 */
int fusefn_builder_add_u64(struct fusefn_builder *builder,
                           uint64_t key,
                           const void *value,
                           size_t value_size);

/**
 * Adds `count` byte strings, in parallel if they are many. Returns 0, or FUSEFN_ERROR.
 *
 * `values` is an array with a value for each key, and `value_size` is the size of one item: of a number, as for
 * `fusefn_builder_add_bytes`, or of a `fusefn_bytes` for labels and maps. The other kinds take NULL and 0.
 *
 * # Safety
 * `keys` and `values` have `count` items, and each `fusefn_bytes` has its bytes.
 */
int fusefn_builder_add_many_bytes(struct fusefn_builder *builder,
                                  const struct fusefn_bytes *keys,
                                  size_t count,
                                  const void *values,
                                  size_t value_size);

/**
 * As `fusefn_builder_add_many_bytes`, for a file of integer keys.
 *
 * # Safety
 * `keys` and `values` have `count` items, and each `fusefn_bytes` has its bytes.
 */
int fusefn_builder_add_many_u64(struct fusefn_builder *builder,
                                const uint64_t *keys,
                                size_t count,
                                const void *values,
                                size_t value_size);

/**
 * Builds the file in memory, and returns it open, or NULL on failure. `fusefn_contents` gives its bytes.
 * The builder must still be freed.
 */
struct fusefn_file *fusefn_builder_finish(struct fusefn_builder *builder);

/**
 * Builds the file straight to `path`, which afterwards holds either what it held before or the whole new file.
 * It replaces only a fusefn file or an empty one, and never a read-only one. Returns 0, or FUSEFN_ERROR. The builder
 * must still be freed.
 *
 * # Safety
 * `path` is NULL or ends in a zero.
 */
int fusefn_builder_finish_to(struct fusefn_builder *builder,
                             const char *path);

/**
 * Frees a builder, finished or not. NULL is ignored.
 */
void fusefn_builder_free(struct fusefn_builder *builder);

#ifdef __cplusplus
}  // extern "C"
#endif  // __cplusplus

#endif  /* FUSEFN_H */
