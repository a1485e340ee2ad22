#include "tests/unit/support/test.h"

#include <string.h>

#include "common/util/mem.h"
#include "common/util/rng.h"
#include "common/util/text.h"
#include "tests/unit/support/navdat_link.h"

/* A station, and a ship that has its public key and the last recipient's secret. */
typedef struct {
    navdat_header header;
    navdat_seal seal;
    navdat_trusted_key trusted;
    navdat_keyring ring;
    bool lenient;
    navdat_delivery last;
    navdat_header heard;
} parties;

static void meet(parties *both, size_t recipients)
{
    rng random = {recipients};
    *both = (parties){.header = {.name = "a.txt",
                                 .subject = "Orders",
                                 .priority = MSI_SAFETY,
                                 .valid_until = INT64_C(2000000000000000000)},
                      .seal = {.sign = true, .encrypt = recipients > 0}};
    ecdsa_key_generate(&both->seal.signer);
    memcpy(both->trusted.point, both->seal.signer.point, ECDSA_POINT_BYTES);
    both->trusted.id = navdat_key_id(both->trusted.point, ECDSA_POINT_BYTES);
    both->ring = (navdat_keyring){.trusted = &both->trusted, .trusted_count = 1};
    for (size_t i = 0; i < recipients; i++) {
        navdat_recipient_key *key = &both->seal.keys[i];
        rng_fill(&random, key->secret, sizeof key->secret);
        key->id = navdat_key_id(key->secret, sizeof key->secret);
        key->mmsi = 257000001 + (uint32_t)i;
        assert_true(msi_address_add(&both->header.address,
                                    (msi_recipient){MSI_TO_SHIP, .mmsi = key->mmsi}, NULL));
        both->ring.recipients = key;
        both->ring.recipient_count = 1;
    }
}

static navdat_file build(const parties *both, const void *content, size_t size)
{
    navdat_file file;
    assert_true(navdat_file_build_sealed(&both->header, content, size,
                                         (navdat_file_options){1, LINK_MODE, true}, &both->seal,
                                         &file, NULL));
    return file;
}

static void on_file(void *context, const navdat_delivery *delivery)
{
    parties *both = context;
    assert_int_equal(delivery->content != NULL, delivery->outcome == NAVDAT_FILE_RECEIVED);
    both->last = *delivery;
    if (delivery->header)
        both->heard = *delivery->header;
}

static bool load(void *context, uint8_t *bytes, size_t size)
{
    memcpy(bytes, ((navdat_file *)context)->bytes, size);
    return true;
}

static navdat_outcome judge(parties *both, navdat_file *file)
{
    navdat_assembler_options options = {.keys = &both->ring, .require_signature = !both->lenient};
    navdat_assembler *assembler = navdat_assembler_create(&options, on_file, both);
    navdat_assembler_resume(assembler, &(navdat_whole_file){.size = file->size}, load, file, 0);
    navdat_assembler_destroy(assembler);
    return both->last.outcome;
}

/* Flips a bit and mends the digest, as anyone could. */
static void alter(navdat_file *file, size_t bit)
{
    uint8_t digest[SHA256_BYTES];
    file->bytes[bit / 8] ^= 1 << bit % 8;
    sha256(file->bytes + NAVDAT_DIGEST_BYTES, file->size - NAVDAT_DIGEST_BYTES, digest);
    memcpy(file->bytes, digest, NAVDAT_DIGEST_BYTES);
}

TEST(no_altered_bit_is_ever_delivered)
{
    /* Signed; signed and encrypted; and encrypted alone, where only the tag protects it. */
    for (int kind = 0; kind < 3; kind++) {
        parties both;
        meet(&both, kind ? 2 : 0);
        both.lenient = kind == 2;
        both.seal.sign = !both.lenient;
        navdat_file file = build(&both, "GALE 8\n", 7);
        for (size_t bit = 8 * NAVDAT_DIGEST_BYTES; bit < 8 * file.size; bit++) {
            alter(&file, bit);
            assert_int_not_equal(judge(&both, &file), NAVDAT_FILE_RECEIVED);
            alter(&file, bit);
        }
        assert_int_equal(judge(&both, &file), NAVDAT_FILE_RECEIVED);
        navdat_file_free(&file);
    }
}

TEST(any_file_comes_back_whole_and_is_as_large_as_measured)
{
    rng random = {5};
    uint8_t *content = mem_alloc(NAVDAT_MAX_CONTENT_BYTES, 1), digest[SHA256_BYTES];
    rng_fill(&random, content, NAVDAT_MAX_CONTENT_BYTES);
    for (size_t recipients = 0; recipients <= MSI_MAX_RECIPIENTS; recipients++) {
        parties both;
        meet(&both, recipients);
        bool most = recipients == MSI_MAX_RECIPIENTS;
        size_t size = most             ? NAVDAT_MAX_CONTENT_BYTES
                      : recipients < 2 ? 0
                                       : rng_below(&random, 3000);
        memset(both.header.name, 'n', most ? 255 : rng_below(&random, 256));
        memset(both.header.subject, 's', most ? 255 : rng_below(&random, 256));
        memset(both.header.content_type, 't', most ? 255 : rng_below(&random, 256));
        navdat_file file = build(&both, content, size);
        assert_int_equal(judge(&both, &file), NAVDAT_FILE_RECEIVED);
        sha256(content, size, digest);
        assert_memory_equal(both.last.content_sha256, digest, sizeof digest);
        assert_string_equal(both.heard.name, both.header.name);
        assert_string_equal(both.heard.subject, both.header.subject);
        assert_in_range(file.layout.header_size, 0, NAVDAT_MAX_WRITTEN_HEADER_BYTES);
        assert_in_range(file.layout.body_size, 0, NAVDAT_MAX_BODY_BYTES);
        navdat_layout layout;
        assert_true(navdat_file_measure(&both.heard, size, LINK_MODE, &layout, NULL));
        assert_int_equal(layout.header_size, file.layout.header_size);
        assert_int_equal(layout.body_size, file.layout.body_size);
        navdat_file_free(&file);
    }
    free(content);
}

TEST(an_earlier_signature_is_used_again_only_where_it_fits)
{
    parties both;
    meet(&both, 0);
    navdat_file first = build(&both, "GALE 8", 6);
    assert_int_equal(judge(&both, &first), NAVDAT_FILE_RECEIVED);
    memcpy(both.seal.earlier, first.bytes + both.heard.signature_at, ECDSA_SIGNATURE_BYTES);
    navdat_file again = build(&both, "GALE 8", 6), other = build(&both, "GALE 9", 6);
    assert_memory_equal(first.sha256, again.sha256, SHA256_BYTES);
    assert_int_equal(judge(&both, &other), NAVDAT_FILE_RECEIVED);
    navdat_file_free(&first);
    navdat_file_free(&again);
    navdat_file_free(&other);
}

/* The example of docs/navdat-file-layer.md, made with Python's cryptography package. */
TEST(a_file_sealed_by_another_implementation_opens)
{
    static const char FILE_HEX[] =
        "cc2d2906c5387d001800001f90040f518241a00c404142434445464748494a4ba12c630dcd2904f8"
        "a3c3c302d3b0b7e94b14dcf85ad1da69cd74056ed7907d3cb49fb27799a4104db058f2901adb2044"
        "b18b86ce3761648e9cfff593f6040d46ebe288b4e7361af37bb85d07576983f17734991b32fd8d3f"
        "e48bec8f0d07d7bf8458ecd316df5dcc0515879a4d3d39aed7a677f600c351caaf240eb10b15731c"
        "6da5725be2c25dde0536d301bedc43c1ea01e5aa";
    uint8_t bytes[sizeof FILE_HEX / 2];
    navdat_recipient_key key = {.id = 0x630dcd29};
    parties both = {.trusted.id = 0xb18b86ce};
    for (size_t i = 0; i < sizeof key.secret; i++)
        key.secret[i] = (uint8_t)i;
    both.ring = (navdat_keyring){&both.trusted, 1, &key, 1};
    assert_true(text_unhex(FILE_HEX, bytes, sizeof bytes));
    assert_true(text_unhex("0460fed4ba255a9d31c961eb74c6356d68c049b8923b61fa6ce669622e60f29fb6"
                           "7903fe1008b8bc99a41ae9e95628bc64f2f1b20c2d7e9f5177a3c294d4462299",
                           both.trusted.point, ECDSA_POINT_BYTES));
    assert_int_equal(judge(&both, &(navdat_file){.bytes = bytes, .size = sizeof bytes}),
                     NAVDAT_FILE_RECEIVED);
    uint8_t digest[SHA256_BYTES];
    sha256("GALE 8\n", 7, digest);
    assert_memory_equal(both.last.content_sha256, digest, sizeof digest);
    assert_string_equal(both.heard.name, "w.txt");
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(no_altered_bit_is_ever_delivered),
        cmocka_unit_test(any_file_comes_back_whole_and_is_as_large_as_measured),
        cmocka_unit_test(an_earlier_signature_is_used_again_only_where_it_fits),
        cmocka_unit_test(a_file_sealed_by_another_implementation_opens),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
