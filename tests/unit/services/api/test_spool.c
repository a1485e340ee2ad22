#include "services/api/spool.h"

#include <unistd.h>

#include "common/util/rng.h"
#include "tests/unit/support/scratch.h"
#include "tests/unit/support/test.h"

static uint8_t written[SPOOL_SMALL], read_back[SPOOL_SMALL];

TEST(bytes_come_back_however_they_were_cut)
{
    rng random = {1};
    rng_fill(&random, written, sizeof written);
    size_t total = 0;
    spool body = spool_make(&total);
    for (int round = 0; round < 50; round++) {
        for (int part = 0; part < 8; part++)
            assert_true(spool_append(&body, written + body.size, rng_below(&random, 2000), NULL));
        assert_true(spool_read(&body, read_back, NULL));
        assert_memory_equal(read_back, written, body.size);
        assert_int_equal(total, body.size);
        assert_int_equal(scratch_count(), 0);
        spool_clear(&body);
    }
    assert_int_equal(total, 0);
}

TEST(a_full_spool_refuses_only_large_bodies)
{
    size_t total = SPOOL_DISK_LIMIT;
    spool body = spool_make(&total);
    sc_error err;
    assert_true(spool_append(&body, written, SPOOL_SMALL, &err));
    assert_false(spool_append(&body, written, 1, &err));
    assert_int_equal(err.kind, ERROR_UNAVAILABLE);
    spool_clear(&body);
    assert_int_equal(total, SPOOL_DISK_LIMIT);
}

static int enter_scratch(void **state)
{
    (void)state;
    return chdir(scratch_path(".").text);
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(bytes_come_back_however_they_were_cut),
        cmocka_unit_test(a_full_spool_refuses_only_large_bodies),
    };
    return cmocka_run_group_tests(tests, enter_scratch, NULL);
}
