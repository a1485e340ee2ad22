#include <string.h>

#include "common/util/json.h"
#include "common/util/mem.h"
#include "proto/navdat/file.h"
#include "services/seasim/vhf/cargo.h"
#include "tests/unit/support/test.h"

static json_t *open_expecting(const buffer *data, bool on_vde, const void *expected, size_t size)
{
    buffer content = {0};
    json_t *about = cargo_open(data->data, data->size, on_vde, &content);
    assert_int_equal(content.size, size);
    assert_memory_equal(content.data, expected, size);
    buffer_free(&content);
    return about;
}

TEST(a_message_file_is_opened_only_on_vde_and_only_if_sound)
{
    char text[3000];
    memset(text, 'A', sizeof text);
    buffer data = {0};
    assert_true(cargo_wrap("log.txt", text, sizeof text, &data, NULL));
    assert_memory_equal(data.data, "\xFF\x00", 2);
    assert_true(data.size < 200);
    json_t *sound = open_expecting(&data, true, text, sizeof text);
    json_t *on_asm = open_expecting(&data, false, data.data, data.size);
    data.data[data.size - 1] ^= 1;
    json_t *damaged = open_expecting(&data, true, data.data, data.size);
    assert_string_equal(json_text(sound, "name"), "log.txt");
    assert_string_equal(json_text(sound, "problem"), "");
    assert_string_equal(json_text(on_asm, "name"), "");
    assert_string_not_equal(json_text(damaged, "problem"), "");
    json_decref(json_pack("[o, o, o]", sound, on_asm, damaged));
    buffer_free(&data);
}

TEST(an_encrypted_file_is_shown_as_such)
{
    navdat_header header = {.name = "secret.txt", .priority = MSI_ROUTINE};
    assert_true(
        msi_address_add(&header.address, (msi_recipient){MSI_TO_SHIP, .mmsi = 257000001}, NULL));
    const navdat_seal seal = {.encrypt = true, .keys = {{.mmsi = 257000001}}};
    navdat_file file;
    assert_true(navdat_file_build_sealed(
        &header, "abc", 3, (navdat_file_options){.mode = NAVDAT_DEFAULT_MODE}, &seal, &file, NULL));
    buffer data = {0};
    buffer_append(&data, "\xFF\x00", 2);
    buffer_append(&data, file.bytes, file.size);
    json_t *about = open_expecting(&data, true, data.data, data.size);
    assert_true(json_flag(about, "encrypted"));
    assert_string_equal(json_text(about, "name"), "");
    json_decref(about);
    buffer_free(&data);
    navdat_file_free(&file);
}

TEST(the_store_keeps_the_newest_once)
{
    static cargo_store store;
    const size_t size = CARGO_STORE_BYTES / 2;
    void *data = mem_alloc(size, 1);
    for (const char *name = "abac"; *name; name++)
        cargo_keep(&store, (char[]){*name, 0}, data, size);
    assert_non_null(cargo_find(&store, "a"));
    assert_null(cargo_find(&store, "b"));
    assert_non_null(cargo_find(&store, "c"));
    cargo_clear(&store);
    assert_int_equal(store.bytes, 0);
    free(data);
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(a_message_file_is_opened_only_on_vde_and_only_if_sound),
        cmocka_unit_test(an_encrypted_file_is_shown_as_such),
        cmocka_unit_test(the_store_keeps_the_newest_once),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
