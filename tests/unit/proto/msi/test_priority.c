#include "proto/msi/priority.h"
#include "tests/unit/support/test.h"

TEST(names_run_from_the_highest_priority_down)
{
    static const char *const written[] = {"DISTRESS", "Urgency", "safety", "routine"};
    for (int rank = 0; rank < MSI_PRIORITY_COUNT; rank++) {
        msi_priority priority, again;
        assert_true(msi_priority_parse(written[rank], &priority, NULL));
        assert_int_equal(priority, rank);
        assert_true(msi_priority_parse(msi_priority_name(priority), &again, NULL));
        assert_int_equal(again, rank);
    }
    assert_string_equal(msi_priority_name(MSI_DISTRESS), "distress");
}

TEST(another_word_is_refused_with_the_choices)
{
    msi_priority priority = MSI_SAFETY;
    sc_error err;
    assert_false(msi_priority_parse("urgent", &priority, &err));
    assert_int_equal(priority, MSI_SAFETY);
    assert_string_equal(err.field, "priority");
    assert_contains(err.text, "distress, urgency, safety or routine, not \"urgent\"");
    assert_false(msi_priority_parse(NULL, &priority, &err));
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(names_run_from_the_highest_priority_down),
        cmocka_unit_test(another_word_is_refused_with_the_choices),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
