#include "tests/unit/support/test.h"

#include <string.h>

#include "common/util/ecdsa.h"
#include "common/util/text.h"

/* RFC 6979, A.2.5, with SHA-256 and the message "sample". */
#define SECRET "c9afa9d845ba75166b5c215767b1d6934e50c3db36e89b127b8a622b120f6721"
#define POINT                                                            \
    "0460fed4ba255a9d31c961eb74c6356d68c049b8923b61fa6ce669622e60f29fb6" \
    "7903fe1008b8bc99a41ae9e95628bc64f2f1b20c2d7e9f5177a3c294d4462299"
#define SIGNATURE                                                      \
    "efd48b2aacb6a8fd1140dd9cd45e81d69d2c877b56aaf991c34d0ea84eaf3716" \
    "f7cb1c942d657c41d436c7a1b6e29f65f3e900dbb9aff4064dc4ab2f843acda8"
#define ORDER "ffffffff00000000ffffffffffffffffbce6faada7179e84f3b9cac2fc632551"

TEST(the_known_key_and_signature_are_right_and_any_change_is_wrong)
{
    ecdsa_key key;
    uint8_t secret[32] = {0}, point[65] = {0}, signature[64] = {0}, digest[SHA256_BYTES];
    assert_true(text_unhex(SECRET, secret, 32) && text_unhex(POINT, point, 65) &&
                text_unhex(SIGNATURE, signature, 64));
    assert_true(ecdsa_key_from_secret(secret, &key));
    assert_memory_equal(key.point, point, sizeof point);
    sha256("sample", 6, digest);
    assert_true(ecdsa_point_is_valid(point) && ecdsa_verify(point, digest, signature));
    for (size_t i = 0; i < sizeof signature; i++) {
        signature[i] ^= 1;
        assert_false(ecdsa_verify(point, digest, signature));
        signature[i] ^= 1;
    }
    assert_false(ecdsa_verify(point, digest, (uint8_t[64]){0}));
    point[64] ^= 1;
    assert_false(ecdsa_point_is_valid(point) || ecdsa_verify(point, digest, signature));
}

TEST(a_secret_must_be_above_zero_and_below_the_order)
{
    ecdsa_key key;
    uint8_t secret[32] = {0};
    assert_false(ecdsa_key_from_secret(secret, &key));
    assert_true(text_unhex(ORDER, secret, 32));
    assert_false(ecdsa_key_from_secret(secret, &key));
    secret[31]--;
    assert_true(ecdsa_key_from_secret(secret, &key));
}

/* Enough of them that some r or s starts with a zero byte. */
TEST(signatures_verify_after_the_key_has_been_through_pem)
{
    ecdsa_key key, back;
    buffer pem = {0};
    ecdsa_key_generate(&key);
    ecdsa_key_to_pem(&key, &pem);
    assert_true(ecdsa_key_from_pem(buffer_text(&pem), &back, NULL));
    assert_memory_equal(&key, &back, sizeof key);
    buffer_free(&pem);
    for (int i = 0; i < 600; i++) {
        uint8_t digest[SHA256_BYTES], signature[ECDSA_SIGNATURE_BYTES];
        sha256(&i, sizeof i, digest);
        ecdsa_sign(&back, digest, signature);
        assert_true(ecdsa_verify(key.point, digest, signature));
    }
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(the_known_key_and_signature_are_right_and_any_change_is_wrong),
        cmocka_unit_test(a_secret_must_be_above_zero_and_below_the_order),
        cmocka_unit_test(signatures_verify_after_the_key_has_been_through_pem),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
