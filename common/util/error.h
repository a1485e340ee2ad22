/* How every fallible function reports failure: it returns false or NULL and fills an sc_error. */
#pragma once

#include <stdbool.h>

typedef enum {
    ERROR_NONE,
    ERROR_INVALID,       /* the input is malformed */
    ERROR_UNPROCESSABLE, /* well formed, but it cannot be done */
    ERROR_TOO_LARGE,     /* past a stated limit */
    ERROR_NOT_FOUND,
    ERROR_CONFLICT, /* at odds with the present state */
    ERROR_FORBIDDEN,
    ERROR_UNAVAILABLE, /* may work later: a peer is down, the disk is full */
    ERROR_INTERNAL,
} error_kind;

typedef struct {
    error_kind kind;
    char field[64]; /* the input at fault, or empty */
    char text[448]; /* the cause, as a user should read it; always valid UTF-8 */
} sc_error;

/* Fills `err`, which may be NULL, as may `field`. Call it through error_set. */
void error_fill(sc_error *err, error_kind kind, const char *field, const char *format, ...)
    __attribute__((format(printf, 4, 5)));

/* Gives error_set its value where the compiler and the analyser can see it. */
static inline bool error_false(void)
{
    return false;
}

/* error_set(err, kind, field, format, ...) fills `err` and is false: `return error_set(...)`. */
#define error_set(...) (error_fill(__VA_ARGS__), error_false())

/* The stable name of a kind, as it goes on the bus. */
const char *error_kind_name(error_kind kind);

/* The kind with that name, or ERROR_INTERNAL. */
error_kind error_kind_parse(const char *name);
