#include "common/radio/gate.h"
#include "common/util/utc.h"
#include "tests/unit/support/test.h"

#define NOW (20000 * NS_PER_DAY)

static const char *pass(radio_gate *gate, int64_t now, int64_t ahead_ms)
{
    int64_t emit_at = now + ahead_ms * NS_PER_MS;
    const char *refusal = radio_gate_pass(gate, emit_at, emit_at + 400 * NS_PER_MS, now);
    return refusal ? refusal : "passed";
}

TEST(refuses_what_is_late_untimed_or_overlapping)
{
    radio_gate gate = {0};
    assert_contains(pass(&gate, NOW, 5), "too late");
    assert_contains(radio_gate_pass(&gate, 0, 1, NOW), "too late");
    assert_contains(pass(&gate, NOW, 60000), "too far ahead");
    assert_string_equal(pass(&gate, NOW, 500), "passed");
    assert_contains(pass(&gate, NOW, 500), "already taken");
    assert_contains(pass(&gate, NOW, 899), "already taken");
    assert_string_equal(pass(&gate, NOW, 900), "passed");
    assert_string_equal(pass(&gate, NOW - NS_PER_HOUR, 500), "passed");
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(refuses_what_is_late_untimed_or_overlapping),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
