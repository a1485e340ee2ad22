/* Readers of the parameters that users write. An empty parameter counts as left out: the value then
 * keeps what it had. Each error names its field. */
#pragma once

#include <jansson.h>
#include <stdint.h>

#include "common/util/error.h"
#include "common/util/utc.h"

#define PARAMETER_LONGEST (3660 * NS_PER_DAY)

/* One line of text, of up to 255 bytes; "" if left out. */
bool parameter_label(const json_t *body, const char *field, const char **label, sc_error *err);

/* Whole seconds, as a number or like "90m". */
bool parameter_duration(const json_t *body, const char *field, int64_t shortest, int64_t *duration,
                        sc_error *err);

/* An instant in RFC 3339. */
bool parameter_time(const json_t *body, const char *field, int64_t *time, sc_error *err);

/* yes or no, in any usual spelling. */
bool parameter_flag(const json_t *body, const char *field, bool *flag, sc_error *err);

/* One of `choices`, which ends with NULL, in its own spelling. */
bool parameter_choice(const json_t *body, const char *field, const char *const *choices,
                      const char **chosen, sc_error *err);

/* Turns the members of a JSON body into such text: a list becomes a comma list, and null is "".
 * Fails on a member that is not among `known`, which ends with NULL. */
json_t *parameters_from_json(const json_t *changes, const char *const *known, sc_error *err);
