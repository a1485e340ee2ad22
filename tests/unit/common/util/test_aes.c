#include "tests/unit/support/test.h"

#include <string.h>

#include "common/util/aes.h"
#include "common/util/text.h"

#define HEX(name, text)             \
    uint8_t name[sizeof(text) / 2]; \
    assert_true(text_unhex(text, name, sizeof(name)))

/* McGrew and Viega, "The Galois/Counter Mode of Operation", test case 16. */
TEST(gcm_gives_the_known_answer_and_notices_any_change)
{
    HEX(key, "feffe9928665731c6d6a8f9467308308feffe9928665731c6d6a8f9467308308");
    HEX(nonce, "cafebabefacedbaddecaf888");
    HEX(associated, "feedfacedeadbeeffeedfacedeadbeefabaddad2");
    HEX(plain, "d9313225f88406e5a55909c5aff5269a86a7a9531534f7da2e4c303d8a318a72"
               "1c3c0c95956809532fcf0e2449a6b525b16aedf5aa0de657ba637b39");
    HEX(cipher, "522dc1f099567d07f47f37a32a84427d643a8cdcbfe5c0c97598a2bd2555d1aa"
                "8cb08e48590dbb3da7b08b1056828838c5f61e6393ba7a0abcc9f662");
    HEX(known_tag, "76fc6ece0f4e1768cddf8853bb2d551b");
    aes_gcm with = {key, nonce, associated, sizeof associated};
    uint8_t data[sizeof plain], zeros[sizeof plain] = {0}, tag[AES_TAG_BYTES];
    memcpy(data, plain, sizeof data);
    aes_gcm_encrypt(with, data, sizeof data, tag);
    assert_memory_equal(data, cipher, sizeof data);
    assert_memory_equal(tag, known_tag, sizeof tag);
    assert_true(aes_gcm_decrypt(with, data, sizeof data, tag));
    assert_memory_equal(data, plain, sizeof data);

    uint8_t *inputs[] = {key, nonce, associated, cipher, tag};
    for (size_t i = 0; i < 5; i++) {
        inputs[i][11] ^= 1;
        memcpy(data, cipher, sizeof data);
        assert_false(aes_gcm_decrypt(with, data, sizeof data, tag));
        assert_memory_equal(data, zeros, sizeof data);
        inputs[i][11] ^= 1;
    }
}

/* RFC 3394, 4.6 */
TEST(key_wrap_gives_the_known_answer_and_notices_any_change)
{
    HEX(wrapping, "000102030405060708090a0b0c0d0e0f101112131415161718191a1b1c1d1e1f");
    HEX(key, "00112233445566778899aabbccddeeff000102030405060708090a0b0c0d0e0f");
    HEX(known, "28c9f404c4b810f4cbccb35cfb87f8263f5786e2d80ed326cbc7f0e71a99f43bfb988b9b7a02dd21");
    uint8_t wrapped[AES_WRAPPED_BYTES], back[AES_KEY_BYTES];
    aes_key_wrap(wrapping, key, wrapped);
    assert_memory_equal(wrapped, known, sizeof known);
    assert_true(aes_key_unwrap(wrapping, wrapped, back));
    assert_memory_equal(back, key, sizeof key);
    for (size_t i = 0; i < sizeof wrapped; i++) {
        wrapped[i] ^= 1;
        assert_false(aes_key_unwrap(wrapping, wrapped, back));
        wrapped[i] ^= 1;
    }
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(gcm_gives_the_known_answer_and_notices_any_change),
        cmocka_unit_test(key_wrap_gives_the_known_answer_and_notices_any_change),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
