#include "tests/unit/support/test.h"

#include <string.h>

#include "common/util/mem.h"
#include "common/util/rng.h"
#include "common/util/text.h"
#include "common/util/utc.h"
#include "tests/unit/support/navdat_link.h"

/* Field by field from docs/navdat-file-layer.md; the digest is from Python's hashlib. */
static const char EXAMPLE[] = "8236207637ecd3b0"
                              "18000007"
                              "0105772e747874"
                              "030101"
                              "0502012c"
                              "81046955b900"
                              "920cfcf2c019f0a0fe7960e60f60"
                              "00"
                              "47414c4520380a";

TEST(the_worked_example_has_the_documented_bytes)
{
    navdat_file file = link_example_file();
    char hex[sizeof EXAMPLE];
    assert_int_equal(2 * file.size + 1, sizeof EXAMPLE);
    text_hex(file.bytes, file.size, hex);
    assert_string_equal(hex, EXAMPLE);
    text_hex(file.sha256, SHA256_BYTES, hex);
    assert_string_equal(hex, "a7105bf1f263ba83aa83353084c52829c947797eee273932a878f199a3c421ac");
    navdat_file_free(&file);
}

TEST(every_cut_and_every_changed_bit_is_caught)
{
    navdat_file file = link_example_file();
    navdat_header header;
    assert_true(navdat_file_verify(file.bytes, file.size, &header, NULL));
    for (size_t size = 0; size < file.size; size++)
        assert_false(navdat_file_verify(file.bytes, size, &header, NULL));
    for (size_t bit = 0; bit < 8 * file.size; bit++) {
        file.bytes[bit / 8] ^= 1 << bit % 8;
        assert_false(navdat_file_verify(file.bytes, file.size, &header, NULL));
        file.bytes[bit / 8] ^= 1 << bit % 8;
    }
    navdat_file_free(&file);
}

TEST(the_longest_header_comes_back_whole)
{
    navdat_header header = {.number = UINT32_MAX,
                            .priority = MSI_URGENCY,
                            .issued = 5000000000 * NS_PER_S,
                            .valid_until = 6000000000 * NS_PER_S,
                            .compressed = true,
                            .content_size = NAVDAT_MAX_CONTENT_BYTES,
                            .body_size = 99,
                            .is_signed = true};
    memset(header.name, 'n', NAVDAT_MAX_TEXT_BYTES);
    memset(header.content_type, 't', NAVDAT_MAX_TEXT_BYTES);
    memset(header.subject, 's', NAVDAT_MAX_TEXT_BYTES);
    for (int i = 0; i < MSI_MAX_RECIPIENTS; i++)
        assert_true(msi_address_add(
            &header.address, (msi_recipient){MSI_TO_BOX, .box = {-900000, -1800000, i, 1800000}},
            NULL));
    uint8_t bytes[NAVDAT_MAX_HEADER_BYTES];
    navdat_header back;
    assert_int_equal(navdat_header_encode(&header, bytes, NULL), NAVDAT_MAX_WRITTEN_HEADER_BYTES);
    assert_int_equal(navdat_header_decode(bytes, sizeof bytes, &back, NULL),
                     NAVDAT_MAX_WRITTEN_HEADER_BYTES);
    json_t *sent = navdat_header_to_json(&header), *got = navdat_header_to_json(&back);
    assert_true(json_equal(sent, got));
    json_decref(sent);
    json_decref(got);
}

TEST(rounding_never_shortens_validity)
{
    navdat_header header = {.issued = 10 * NS_PER_S - 1, .valid_until = 20 * NS_PER_S + 1};
    uint8_t bytes[NAVDAT_MAX_HEADER_BYTES];
    assert_true(
        navdat_header_decode(bytes, navdat_header_encode(&header, bytes, NULL), &header, NULL));
    assert_int_equal(header.issued, 9 * NS_PER_S);
    assert_false(navdat_header_expired(&header, 21 * NS_PER_S));
    assert_true(navdat_header_expired(&header, 21 * NS_PER_S + 1));
    assert_false(navdat_header_expired(&(navdat_header){0}, INT64_MAX));
}

/* Decodes a header whose fixed part is followed by these fields. */
static error_kind decode_fields(const char *hex, navdat_header *header)
{
    uint8_t bytes[64] = {[NAVDAT_DIGEST_BYTES] = 0x10};
    size_t size = strlen(hex) / 2;
    sc_error err = {0};
    assert_true(text_unhex(hex, bytes + 12, size));
    navdat_header_decode(bytes, 12 + size, header, &err);
    return err.kind;
}

TEST(unknown_fields_are_skipped_unless_they_must_be_understood)
{
    navdat_header header;
    assert_int_equal(decode_fields("7f02aaaa0301ee01014100", &header), ERROR_NONE);
    assert_string_equal(header.name, "A");
    assert_string_equal(header.content_type, "");
    assert_int_equal(decode_fields("bf02aaaa01014100", &header), ERROR_UNPROCESSABLE);
}

TEST(bad_values_are_refused_and_bad_names_repaired)
{
    navdat_header header;
    assert_int_equal(decode_fields("010141", &header), ERROR_INVALID);
    assert_int_equal(decode_fields("01054100", &header), ERROR_INVALID);
    assert_int_equal(decode_fields("9003aabbcc00", &header), ERROR_INVALID);
    assert_int_equal(decode_fields("8108ffffffffffffffff00", &header), ERROR_INVALID);
    assert_int_equal(decode_fields("82040100000100", &header), ERROR_UNPROCESSABLE);
    assert_int_equal(decode_fields("01044100ff4200", &header), ERROR_NONE);
    assert_string_equal(header.name, "A??B");
}

TEST(whatever_random_header_is_read_can_be_shown_and_written_again)
{
    static const uint8_t TYPES[] = {1, 2, 3, 4, 5, 6, 0x20, 0x81, 0x82, 0x90, 0x91, 0x92, 0x93};
    rng random = {4};
    int accepted = 0;
    for (int round = 0; round < 20000; round++) {
        uint8_t bytes[NAVDAT_MAX_HEADER_BYTES];
        size_t size = 12;
        rng_fill(&random, bytes, 80);
        bytes[NAVDAT_DIGEST_BYTES] = 0x10;
        for (uint32_t fields = rng_below(&random, 4); fields; fields--) {
            bytes[size] = TYPES[rng_below(&random, sizeof TYPES)];
            bytes[size + 1] = (uint8_t)rng_below(&random, 13);
            size += 2 + bytes[size + 1];
        }
        bytes[size++] = 0;
        navdat_header header;
        assert_int_equal(navdat_header_decode(bytes, rng_below(&random, size), &header, NULL), 0);
        if (!navdat_header_decode(bytes, size, &header, NULL))
            continue;
        accepted++;
        json_t *json = navdat_header_to_json(&header);
        assert_non_null(json);
        json_decref(json);
        assert_true(navdat_header_encode(&header, bytes, NULL));
    }
    assert_in_range(accepted, 5000, 19000);
}

static uint32_t body_size_of(const void *content, size_t size, bool compress)
{
    navdat_file file;
    assert_true(navdat_file_build(&(navdat_header){0}, content, size,
                                  (navdat_file_options){0, LINK_MODE, compress}, &file, NULL));
    assert_true(file.size <= 13 + size);
    navdat_file_free(&file);
    return file.layout.body_size;
}

TEST(compresses_only_where_it_helps)
{
    uint8_t content[2000] = {0};
    assert_in_range(body_size_of(content, sizeof content, true), 1, 50);
    assert_int_equal(body_size_of(content, sizeof content, false), sizeof content);
    for (size_t size = 0; size < 30; size++)
        assert_in_range(body_size_of(content, size, true), 0, size);
    rng_fill(&(rng){5}, content, sizeof content);
    assert_int_equal(body_size_of(content, sizeof content, true), sizeof content);
}

TEST(refuses_what_it_cannot_carry)
{
    navdat_file file;
    sc_error err;
    navdat_file_options options = {0, LINK_MODE, true};
    assert_false(navdat_file_build(&(navdat_header){0}, "", NAVDAT_MAX_CONTENT_BYTES + 1, options,
                                   &file, &err));
    assert_int_equal(err.kind, ERROR_TOO_LARGE);
    assert_false(navdat_file_build(&(navdat_header){.name = "\xFF"}, "", 0, options, &file, &err));
    assert_string_equal(err.field, "name");
    assert_false(
        navdat_file_build(&(navdat_header){.valid_until = -1}, "", 0, options, &file, &err));
    assert_string_equal(err.field, "valid_until");
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(the_worked_example_has_the_documented_bytes),
        cmocka_unit_test(every_cut_and_every_changed_bit_is_caught),
        cmocka_unit_test(the_longest_header_comes_back_whole),
        cmocka_unit_test(rounding_never_shortens_validity),
        cmocka_unit_test(unknown_fields_are_skipped_unless_they_must_be_understood),
        cmocka_unit_test(bad_values_are_refused_and_bad_names_repaired),
        cmocka_unit_test(whatever_random_header_is_read_can_be_shown_and_written_again),
        cmocka_unit_test(compresses_only_where_it_helps),
        cmocka_unit_test(refuses_what_it_cannot_carry),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
