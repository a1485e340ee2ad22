#include <string.h>

#include "common/util/json.h"
#include "common/util/text.h"
#include "common/util/utc.h"
#include "proto/msi/message.h"
#include "tests/unit/support/test.h"

TEST(json_has_null_for_what_is_absent)
{
    msi_batch batch = {0};
    msi_message *message = msi_batch_add(&batch, "navtex", NULL);
    msi_message_label(&message->id, "KA17");
    msi_message_rank(message, MSI_URGENCY);
    msi_names_add(message->cancels, "KA16");
    msi_names_add(message->cancels, "KA16");
    msi_names_add(message->cancels, "");
    message->valid_until = NS_PER_DAY;
    json_t *json = msi_message_to_json(message);
    assert_true(message->ranked);
    msi_batch_free(&batch);
    assert_string_equal(json_text(json, "id"), "KA17");
    assert_string_equal(json_text(json, "priority"), "urgency");
    assert_string_equal(json_text(json, "valid_until"), "1970-01-02T00:00:00Z");
    assert_int_equal(json_array_size(json_object_get(json, "cancels")), 1);
    assert_true(json_is_null(json_object_get(json, "geometry")));
    assert_true(json_is_null(json_object_get(json, "issued")));
    json_decref(json);
}

TEST(a_label_is_one_short_line)
{
    char *label = NULL, accents[601] = "";
    msi_message_label(&label, " \tGALE\r\n\x01 WARNING\xFF ");
    assert_string_equal(label, "GALE WARNING?");
    for (size_t i = 0; i < 600; i++)
        accents[i] = "\xC3\xA9"[i % 2];
    msi_message_label(&label, accents);
    assert_int_equal(strlen(label), 254);
    assert_true(text_is_printable(label));
    msi_message_label(&label, " \n");
    assert_null(label);
}

TEST(notes_past_the_limit_are_counted)
{
    msi_batch batch = {0};
    msi_message *message = msi_batch_add(&batch, "text", NULL);
    for (int i = 0; i < MSI_MAX_NOTES + 7; i++) {
        msi_message_warn(message, "the same");
        msi_batch_problem(&batch, "part %d", i);
    }
    assert_int_equal(json_array_size(message->warnings), 1);
    assert_int_equal(json_array_size(batch.problems), MSI_MAX_NOTES + 1);
    assert_string_equal(json_string_value(json_array_get(batch.problems, MSI_MAX_NOTES)),
                        "7 more are not listed");
    msi_batch_free(&batch);
}

TEST(a_batch_has_a_limit)
{
    msi_batch batch = {0};
    sc_error err;
    for (int i = 0; i < MSI_MAX_MESSAGES; i++)
        assert_non_null(msi_batch_add(&batch, "text", &err));
    assert_null(msi_batch_add(&batch, "text", &err));
    assert_int_equal(err.kind, ERROR_TOO_LARGE);
    msi_batch_drop_last(&batch);
    assert_non_null(msi_batch_add(&batch, "text", &err));
    msi_batch_free(&batch);
    assert_int_equal(batch.count, 0);
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(json_has_null_for_what_is_absent),
        cmocka_unit_test(a_label_is_one_short_line),
        cmocka_unit_test(notes_past_the_limit_are_counted),
        cmocka_unit_test(a_batch_has_a_limit),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
