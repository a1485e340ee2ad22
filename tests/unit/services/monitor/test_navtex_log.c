#include "common/util/json.h"
#include "proto/bus/messages.h"
#include "services/monitor/navtex_log.h"
#include "tests/unit/support/test.h"

static const navtex_received DAMAGED = {
    .header = "*A12", .text = "GA*E", .lost = 1, .ebn0_db = 6.54};

static db *open_store(void)
{
    db *store = db_open(":memory:", NULL);
    assert_true(outbox_open(store, NULL) && navtex_log_open(store, NULL));
    assert_true(navtex_log_add(store, "navtex-490", &DAMAGED, NS_PER_S, 2 * NS_PER_S, NULL));
    return store;
}

TEST(a_message_is_an_event_too)
{
    db *store = open_store();
    json_t *pull = json_pack("{s:s}", "follower", "mux"), *reply = outbox_pull(store, pull);
    const json_t *event = json_array_get(json_object_get(reply, "events"), 0);
    json_t *expected = json_pack("{s:s, s:i, s:s, s:s, s:b, s:i, s:i, s:f}", "bearer", "navtex-490",
                                 "id", 1, "header", "*A12", "text", "GA*E", "complete", false,
                                 "started_at", 1000000000, "heard_at", 2000000000, "ebn0_db", 6.5);
    assert_string_equal(json_text(event, "type"), BUS_NAVTEX_HEARD);
    assert_true(json_equal(json_object_get(event, "body"), expected));
    json_decref(expected);
    json_decref(reply);
    json_decref(pull);
    db_close(store);
}

TEST(a_message_is_listed_until_it_is_pruned)
{
    db *store = open_store();
    for (size_t late = 0; late <= 1; late++) {
        navtex_log_prune(store, 2 * NS_PER_S + (int64_t)late);
        request asked = {.reply = envelope_create(BUS_MONITOR_NAVTEX, NULL)};
        assert_true(navtex_log_list(store, &asked, NULL));
        const json_t *messages = json_object_get(asked.reply->body, "messages");
        assert_int_equal(json_array_size(messages), 1 - late);
        if (!late) {
            const json_t *view = json_array_get(messages, 0);
            assert_true(json_is_null(json_object_get(view, "station")));
            assert_string_equal(json_text(view, "subject_letter"), "A");
            assert_near(json_double(view, "error_rate"), 0.25, 1e-9);
        }
        envelope_destroy(asked.reply);
    }
    db_close(store);
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(a_message_is_an_event_too),
        cmocka_unit_test(a_message_is_listed_until_it_is_pruned),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
