#include "common/service/tls.h"

#include <gnutls/gnutls.h>
#include <gnutls/x509.h>
#include <string.h>

#include "common/service/endpoint.h"
#include "common/util/file.h"
#include "common/util/utc.h"

#define CERTIFICATE "api.tls_certificate"
#define KEY "api.tls_key"

enum {
    FILE_LIMIT = 1 << 20,
};

bool tls_is_configured(const config *settings)
{
    return *config_text(settings, CERTIFICATE) || *config_text(settings, KEY);
}

static bool check_plain(const config *settings, sc_error *err)
{
    const char *listen_at = config_text(settings, "api.listen");
    endpoint place;
    return endpoint_parse(listen_at, &place, err) &&
           (place.loopback || config_flag(settings, "api.allow_plain_http") ||
            error_set(err, ERROR_INVALID, "api.listen",
                      "on %s, passwords and tokens would cross the network unencrypted; set "
                      "" CERTIFICATE " and " KEY ", or else api.allow_plain_http = yes",
                      listen_at));
}

static bool read_file(const config *settings, const char *name, buffer *text, sc_error *err)
{
    const char *path = config_text(settings, name);
    sc_error cause;
    if (!*path)
        return error_set(err, ERROR_INVALID, name,
                         "%s is not set; HTTPS needs both a certificate and its key", name);
    return file_read(path, FILE_LIMIT, text, &cause) ||
           error_set(err, ERROR_INVALID, name, "%s: %s", name, cause.text);
}

/* Up to the first NUL, which is as far as the server reads. */
static gnutls_datum_t datum_of(const buffer *text)
{
    return (gnutls_datum_t){(uint8_t *)buffer_text(text), (unsigned)strlen(buffer_text(text))};
}

static bool check_certificate(const char *path, tls_files *files, sc_error *err)
{
    gnutls_datum_t text = datum_of(&files->certificate);
    gnutls_x509_crt_t first = NULL;
    bool ok = gnutls_x509_crt_init(&first) == 0 &&
              gnutls_x509_crt_import(first, &text, GNUTLS_X509_FMT_PEM) == 0;
    if (ok && __builtin_mul_overflow(gnutls_x509_crt_get_expiration_time(first), NS_PER_S,
                                     &files->expires_at))
        files->expires_at = INT64_MAX;
    gnutls_x509_crt_deinit(first);
    return ok || error_set(err, ERROR_INVALID, CERTIFICATE,
                           CERTIFICATE ": %s holds no certificate in PEM form", path);
}

static bool check_key(const char *path, const tls_files *files, sc_error *err)
{
    gnutls_datum_t certificate = datum_of(&files->certificate), key = datum_of(&files->key);
    gnutls_certificate_credentials_t pair = NULL;
    int result = gnutls_certificate_allocate_credentials(&pair);
    if (result == 0) {
        result = gnutls_certificate_set_x509_key_mem(pair, &certificate, &key, GNUTLS_X509_FMT_PEM);
        gnutls_certificate_free_credentials(pair);
    }
    if (result >= 0)
        return true;
    const char *cause = "holds no private key in PEM form";
    if (result == GNUTLS_E_CERTIFICATE_KEY_MISMATCH)
        cause = "is not the key of the first certificate in " CERTIFICATE;
    else if (strstr(buffer_text(&files->key), "ENCRYPTED"))
        cause = "is locked with a passphrase, which the station cannot enter";
    return error_set(err, ERROR_INVALID, KEY, KEY ": %s %s", path, cause);
}

bool tls_read(const config *settings, tls_files *files, sc_error *err)
{
    if (!tls_is_configured(settings))
        return check_plain(settings, err);
    return read_file(settings, CERTIFICATE, &files->certificate, err) &&
           read_file(settings, KEY, &files->key, err) &&
           check_certificate(config_text(settings, CERTIFICATE), files, err) &&
           check_key(config_text(settings, KEY), files, err);
}

void tls_free(tls_files *files)
{
    if (files->key.data)
        explicit_bzero(files->key.data, files->key.size);
    buffer_free(&files->certificate);
    buffer_free(&files->key);
}

bool tls_check(const config *settings, sc_error *err)
{
    tls_files files = {0};
    bool ok = tls_read(settings, &files, err);
    tls_free(&files);
    return ok;
}
