/* Reading a text in a test. */
#pragma once

#include <string.h>

#include "common/util/json.h"
#include "common/util/mem.h"
#include "common/util/utc.h"
#include "proto/msi/readers.h"
#include "tests/unit/support/test.h"

/* The options of a station on 15 August 2019. */
static inline msi_options reading_options(void)
{
    msi_options options = {0};
    assert_true(utc_parse("2019-08-15T12:00:00Z", &options.now));
    return options;
}

/* Reads a text that must hold `count` messages. */
static inline msi_batch reading_of(const char *text, size_t count)
{
    msi_options options = reading_options();
    msi_batch batch = {0};
    assert_int_equal(msi_read_text(text, &options, &batch, NULL), MSI_READ);
    if (batch.count != count)
        fail_msg("%zu messages, not %zu, in: %s", batch.count, count, text);
    return batch;
}

/* Fails, naming the input, unless two strings are equal; NULL counts as "". */
static inline void reading_expect(const char *input, const char *found, const char *expected)
{
    if (strcmp(found ? found : "", expected) != 0)
        fail_msg("\"%s\", not \"%s\", from: %s", found ? found : "", expected, input);
}

/* The same for an instant, with "" for none. */
static inline void reading_expect_time(const char *input, int64_t found, const char *expected)
{
    reading_expect(input, found ? utc_format(found).text : "", expected);
}

/* The same for an array of names, written with '|' between them. */
static inline void reading_expect_names(const char *input, const json_t *names,
                                        const char *expected)
{
    buffer joined = {0};
    for (size_t i = 0; i < json_array_size(names); i++)
        buffer_printf(&joined, "%s%s", i ? "|" : "", json_string_value(json_array_get(names, i)));
    reading_expect(input, buffer_text(&joined), expected);
    buffer_free(&joined);
}
