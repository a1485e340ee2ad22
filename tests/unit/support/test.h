/* What every unit test includes. */
#pragma once

#include <setjmp.h>
#include <stdarg.h>
#include <stddef.h>
#include <stdint.h>

#include <cmocka.h>

/* Declares a test: TEST(name) { ... } */
#define TEST(name) static void name(void **state __attribute__((unused)))

/* Fails unless low <= value <= high. Unlike assert_float_equal, it fails on NaN. */
#define assert_between(value, low, high)                                         \
    do {                                                                         \
        double value_ = (value), low_ = (low), high_ = (high);                   \
        if (!(value_ >= low_ && value_ <= high_))                                \
            fail_msg("%s is %g, outside %g to %g", #value, value_, low_, high_); \
    } while (0)

/* Fails unless `value` is within `tolerance` of `expected`. */
#define assert_near(value, expected, tolerance) \
    assert_between(value, (expected) - (tolerance), (expected) + (tolerance))

/* Fails unless the string `text` contains `part`. */
#define assert_contains(text, part)                                     \
    do {                                                                \
        if (!__builtin_strstr((text), (part)))                          \
            fail_msg("\"%s\" does not contain \"%s\"", (text), (part)); \
    } while (0)
