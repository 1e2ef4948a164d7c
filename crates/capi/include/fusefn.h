/* Queries fusefn files. Generated from crates/capi/src/lib.rs: do not edit.
 * To regenerate: UPDATE_HEADER=1 cargo test -p fusefn-capi */

#ifndef FUSEFN_H
#define FUSEFN_H

#include <stdbool.h>
#include <stddef.h>
#include <stdint.h>

/**
 * The call failed, and `fusefn_last_error` says why.
 */
#define FUSEFN_ERROR -1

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
 * Maps a file and checks its header, in constant time. Returns NULL on failure.
 *
 * # Safety
 * `path` is NULL or ends in a zero. No one may write to the file or shorten it while it is open;
 * replacing it as `fusefn build` does is fine.
 */
struct fusefn_file *fusefn_open(const char *path);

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
 * key is known to be absent, and leaves `*answer` as it was; or returns FUSEFN_ERROR.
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

#ifdef __cplusplus
}  // extern "C"
#endif  // __cplusplus

#endif  /* FUSEFN_H */
