#include "common/util/ecdsa.h"

#include <openssl/core_names.h>
#include <openssl/ec.h>
#include <openssl/err.h>
#include <openssl/param_build.h>
#include <openssl/pem.h>
#include <string.h>

#include "common/util/openssl_check.h"
#include "common/util/secret.h"

enum {
    NUMBER_BYTES = 32,
    MAX_DER_BYTES = 72,
};

/* OpenSSL's form of a key, or NULL if the point is not on the curve. `secret` may be NULL. */
static EVP_PKEY *load(const uint8_t *point, const uint8_t *secret)
{
    OSSL_PARAM_BLD *build = OSSL_PARAM_BLD_new();
    BIGNUM *number = secret ? BN_bin2bn(secret, NUMBER_BYTES, BN_secure_new()) : NULL;
    openssl_check(build &&
                  OSSL_PARAM_BLD_push_utf8_string(build, OSSL_PKEY_PARAM_GROUP_NAME,
                                                  SN_X9_62_prime256v1, 0) &&
                  OSSL_PARAM_BLD_push_octet_string(build, OSSL_PKEY_PARAM_PUB_KEY, point,
                                                   ECDSA_POINT_BYTES) &&
                  (!secret || OSSL_PARAM_BLD_push_BN(build, OSSL_PKEY_PARAM_PRIV_KEY, number)));
    OSSL_PARAM *parameters = OSSL_PARAM_BLD_to_param(build);
    EVP_PKEY_CTX *context = EVP_PKEY_CTX_new_from_name(NULL, "EC", NULL);
    openssl_check(parameters && context && EVP_PKEY_fromdata_init(context) == 1);
    EVP_PKEY *key = NULL;
    if (EVP_PKEY_fromdata(context, &key, EVP_PKEY_KEYPAIR, parameters) != 1)
        ERR_clear_error();
    EVP_PKEY_CTX_free(context);
    OSSL_PARAM_free(parameters);
    OSSL_PARAM_BLD_free(build);
    BN_clear_free(number);
    return key;
}

bool ecdsa_key_from_secret(const uint8_t secret[ECDSA_SECRET_BYTES], ecdsa_key *key)
{
    EC_GROUP *curve = EC_GROUP_new_by_curve_name(NID_X9_62_prime256v1);
    EC_POINT *point = EC_POINT_new(curve);
    BIGNUM *number = BN_bin2bn(secret, NUMBER_BYTES, NULL);
    openssl_check(curve && point && number);
    BN_set_flags(number, BN_FLG_CONSTTIME);
    bool valid = !BN_is_zero(number) && BN_cmp(number, EC_GROUP_get0_order(curve)) < 0;
    if (valid) {
        memmove(key->secret, secret, ECDSA_SECRET_BYTES);
        openssl_check(EC_POINT_mul(curve, point, number, NULL, NULL, NULL) &&
                      EC_POINT_point2oct(curve, point, POINT_CONVERSION_UNCOMPRESSED, key->point,
                                         ECDSA_POINT_BYTES, NULL) == ECDSA_POINT_BYTES);
    }
    BN_clear_free(number);
    EC_POINT_free(point);
    EC_GROUP_free(curve);
    return valid;
}

void ecdsa_key_generate(ecdsa_key *key)
{
    do
        secret_bytes(key->secret, sizeof key->secret);
    while (!ecdsa_key_from_secret(key->secret, key));
}

bool ecdsa_key_from_pem(const char *text, ecdsa_key *key, sc_error *err)
{
    BIO *source = BIO_new_mem_buf(text, -1);
    char no_pass_phrase[] = "", curve[32] = "";
    EVP_PKEY *read = PEM_read_bio_PrivateKey(source, NULL, NULL, no_pass_phrase);
    BIGNUM *number = NULL;
    bool ok = read && EVP_PKEY_get_group_name(read, curve, sizeof curve, NULL) &&
              strcmp(curve, SN_X9_62_prime256v1) == 0 &&
              EVP_PKEY_get_bn_param(read, OSSL_PKEY_PARAM_PRIV_KEY, &number) &&
              BN_bn2binpad(number, key->secret, NUMBER_BYTES) == NUMBER_BYTES &&
              ecdsa_key_from_secret(key->secret, key);
    if (!ok)
        error_fill(err, ERROR_INVALID, NULL, "%s",
                   read ? "the key is not an ECDSA key on the curve P-256"
                        : "it holds no private key in PEM, or one that needs a pass phrase");
    ERR_clear_error();
    BN_clear_free(number);
    EVP_PKEY_free(read);
    BIO_free(source);
    return ok;
}

void ecdsa_key_to_pem(const ecdsa_key *key, buffer *out)
{
    EVP_PKEY *loaded = load(key->point, key->secret);
    BIO *sink = BIO_new(BIO_s_secmem());
    openssl_check(loaded && sink &&
                  PEM_write_bio_PrivateKey(sink, loaded, NULL, NULL, 0, NULL, NULL));
    char *text;
    long size = BIO_get_mem_data(sink, &text);
    buffer_append(out, text, (size_t)size);
    BIO_free(sink);
    EVP_PKEY_free(loaded);
}

bool ecdsa_point_is_valid(const uint8_t point[ECDSA_POINT_BYTES])
{
    EVP_PKEY *loaded = point[0] == POINT_CONVERSION_UNCOMPRESSED ? load(point, NULL) : NULL;
    bool valid = loaded != NULL;
    EVP_PKEY_free(loaded);
    return valid;
}

void ecdsa_sign(const ecdsa_key *key, const uint8_t digest[SHA256_BYTES],
                uint8_t signature[ECDSA_SIGNATURE_BYTES])
{
    EVP_PKEY *loaded = load(key->point, key->secret);
    EVP_PKEY_CTX *context = loaded ? EVP_PKEY_CTX_new(loaded, NULL) : NULL;
    uint8_t der[MAX_DER_BYTES];
    size_t size = sizeof der;
    openssl_check(context && EVP_PKEY_sign_init(context) == 1 &&
                  EVP_PKEY_sign(context, der, &size, digest, SHA256_BYTES) == 1);
    ECDSA_SIG *pair = d2i_ECDSA_SIG(NULL, &(const uint8_t *){der}, (long)size);
    openssl_check(pair != NULL);
    BN_bn2binpad(ECDSA_SIG_get0_r(pair), signature, NUMBER_BYTES);
    BN_bn2binpad(ECDSA_SIG_get0_s(pair), signature + NUMBER_BYTES, NUMBER_BYTES);
    ECDSA_SIG_free(pair);
    EVP_PKEY_CTX_free(context);
    EVP_PKEY_free(loaded);
}

static size_t signature_to_der(const uint8_t *signature, uint8_t der[MAX_DER_BYTES])
{
    ECDSA_SIG *pair = ECDSA_SIG_new();
    openssl_check(pair && ECDSA_SIG_set0(pair, BN_bin2bn(signature, NUMBER_BYTES, NULL),
                                         BN_bin2bn(signature + NUMBER_BYTES, NUMBER_BYTES, NULL)));
    int size = i2d_ECDSA_SIG(pair, &der);
    openssl_check(size > 0);
    ECDSA_SIG_free(pair);
    return (size_t)size;
}

bool ecdsa_verify(const uint8_t point[ECDSA_POINT_BYTES], const uint8_t digest[SHA256_BYTES],
                  const uint8_t signature[ECDSA_SIGNATURE_BYTES])
{
    EVP_PKEY *loaded = load(point, NULL);
    if (!loaded)
        return false;
    uint8_t der[MAX_DER_BYTES];
    size_t size = signature_to_der(signature, der);
    EVP_PKEY_CTX *context = EVP_PKEY_CTX_new(loaded, NULL);
    openssl_check(context && EVP_PKEY_verify_init(context) == 1);
    bool valid = EVP_PKEY_verify(context, der, size, digest, SHA256_BYTES) == 1;
    ERR_clear_error();
    EVP_PKEY_CTX_free(context);
    EVP_PKEY_free(loaded);
    return valid;
}
