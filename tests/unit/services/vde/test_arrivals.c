#include "common/util/json.h"
#include "proto/navdat/file.h"
#include "proto/vdes/asm/weather.h"
#include "services/vde/arrivals.h"
#include "tests/unit/support/test.h"

#define NOW (20000 * NS_PER_DAY)

static db *open_store(void)
{
    db *store = db_open(":memory:", NULL);
    assert_true(arrivals_open(store, NULL));
    return store;
}

/* Stores data, checks that its content is `expected`, and returns its view. */
static json_t *receive(transfer_bearer bearer, const buffer *data, const buffer *expected)
{
    db *store = open_store();
    arrivals_add(
        store, &(transfer_arrival){NOW, bearer, 999000001, .data = data->data, .size = data->size});
    json_t *list = arrivals_list(store, (page){1, INT64_MAX});
    json_t *view = json_incref(json_array_get(json_object_get(list, "items"), 0));
    envelope *reply = envelope_create("reply", NULL);
    assert_true(arrivals_content(store, json_text(view, "id"), reply, NULL));
    size_t size;
    const void *content = envelope_attachment(reply, &size);
    assert_int_equal(size, expected->size);
    assert_memory_equal(content, expected->data, size);
    envelope_destroy(reply);
    json_decref(list);
    db_close(store);
    return view;
}

TEST(a_message_file_is_opened_and_a_damaged_one_is_kept_as_it_came)
{
    buffer content = {0}, data = {0};
    for (int i = 0; i < 40; i++)
        buffer_printf(&content, "NOON REPORT\n");
    navdat_file file;
    const navdat_header header = {.name = "noon.txt", .priority = MSI_ROUTINE};
    const navdat_file_options options = {.mode = NAVDAT_DEFAULT_MODE, .compress = true};
    assert_true(navdat_file_build(&header, content.data, content.size, options, &file, NULL));
    assert_true(file.size < content.size);
    buffer_append(&data, "\xFF\x00", 2);
    buffer_append(&data, file.bytes, file.size);
    json_t *view = receive(BEARER_VDE, &data, &content);
    assert_string_equal(json_text(view, "name"), "noon.txt");
    assert_string_equal(json_text(view, "text"), buffer_text(&content));
    json_decref(view);
    for (data.size--; data.size >= 2; data.size--) {
        view = receive(BEARER_VDE, &data, &data);
        assert_string_equal(json_text(view, "format"), "raw");
        assert_string_not_equal(json_text(view, "problem"), "");
        json_decref(view);
    }
    navdat_file_free(&file);
    buffer_free(&content);
    buffer_free(&data);
}

TEST(an_observation_is_decoded)
{
    buffer data = {0};
    json_t *seen = json_pack("{s:f, s:f, s:i}", "lat", 54.0, "lon", 7.5, "wspeed", 21);
    assert_true(asm_weather_encode(seen, &data, NULL));
    json_t *view = receive(BEARER_ASM, &data, &data);
    const json_t *application = json_object_get(view, "application");
    assert_int_equal(json_int(application, "fi"), 31);
    assert_true(json_double(json_object_get(application, "decoded"), "wspeed") == 21);
    json_decref(view);
    json_decref(seen);
    buffer_free(&data);
}

TEST(the_oldest_items_go_for_their_age_and_for_room)
{
    static const uint8_t DATA[10000];
    db *store = open_store();
    for (int64_t i = 0; i < 5; i++)
        arrivals_add(store, &(transfer_arrival){NOW + i, .data = DATA, .size = sizeof DATA});
    arrivals_prune(store, NOW + 1, ARRIVALS_MAX_BYTES);
    assert_int_equal(db_number(store, "SELECT min(id) FROM inbox"), 2);
    arrivals_prune(store, NOW, 25000);
    assert_int_equal(db_number(store, "SELECT min(id) FROM inbox"), 4);
    db_close(store);
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(a_message_file_is_opened_and_a_damaged_one_is_kept_as_it_came),
        cmocka_unit_test(an_observation_is_decoded),
        cmocka_unit_test(the_oldest_items_go_for_their_age_and_for_room),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
