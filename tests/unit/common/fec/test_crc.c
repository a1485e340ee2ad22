#include "tests/unit/support/test.h"

#include "common/fec/crc.h"
#include "common/util/bits.h"
#include "common/util/rng.h"

TEST(gives_the_published_check_values)
{
    assert_int_equal(crc8_drm("123456789", 9), 0x4B);
    assert_int_equal(crc16_drm("123456789", 9), 0xD64E);
    assert_int_equal(crc32_mpeg2("123456789", 9), 0x0376E6E7);
    assert_int_equal(crc_bits((crc_model){3, 0x3, 0, 0x7}, (const uint8_t *)"123456789", 72), 4);
}

TEST(the_bytewise_crc16_equals_the_general_form)
{
    rng random = {1};
    uint8_t bytes[64];
    for (size_t size = 0; size <= sizeof bytes; size++) {
        rng_fill(&random, bytes, size);
        assert_int_equal(crc16_drm(bytes, size), crc_bits(CRC16_DRM, bytes, 8 * size));
    }
}

TEST(any_run_of_bits_followed_by_its_check_divides_exactly)
{
    rng random = {2};
    for (size_t count = 0; count < 90; count++) {
        uint8_t bytes[16];
        rng_fill(&random, bytes, sizeof bytes);
        size_t end = count;
        bits_put(bytes, &end, 32, crc_bits(CRC32_MPEG2, bytes, count));
        assert_int_equal(crc_bits(CRC32_MPEG2, bytes, end), 0);
        bytes[count / 8] ^= 0x80 >> count % 8;
        assert_int_not_equal(crc_bits(CRC32_MPEG2, bytes, end), 0);
    }
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(gives_the_published_check_values),
        cmocka_unit_test(the_bytewise_crc16_equals_the_general_form),
        cmocka_unit_test(any_run_of_bits_followed_by_its_check_divides_exactly),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
