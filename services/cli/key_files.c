#include "services/cli/key_files.h"

#include <string.h>

#include "common/util/charset.h"
#include "common/util/file.h"
#include "common/util/text.h"

enum {
    MAX_FILE_BYTES = 16 << 20
};

static bool read_text(const char *path, buffer *text, sc_error *err)
{
    buffer raw = {0};
    bool ok = file_read(path, MAX_FILE_BYTES, &raw, err) &&
              (charset_decode(buffer_text(&raw), raw.size, text, NULL) ||
               error_set(err, ERROR_INVALID, NULL, "%s is not text", path));
    buffer_free(&raw);
    return ok;
}

static bool read_documents(const char *path, navdat_keyring *ring,
                           bool (*add)(navdat_keyring *, const json_t *, sc_error *), sc_error *err)
{
    buffer text = {0};
    bool ok = read_text(path, &text, err);
    size_t before = ring->trusted_count + ring->recipient_count;
    for (const char *at = buffer_text(&text); ok && *(at += strspn(at, " \t\n"));) {
        json_error_t where;
        sc_error cause;
        json_t *document = json_loads(at, JSON_DISABLE_EOF_CHECK, &where);
        if (!document)
            ok = error_set(err, ERROR_INVALID, NULL, "%s is not JSON, from about character %td",
                           path, at - buffer_text(&text) + where.position);
        else if (!add(ring, document, &cause))
            ok = error_set(err, cause.kind, NULL, "%s, key %zu: %s", path,
                           ring->trusted_count + ring->recipient_count - before + 1, cause.text);
        json_decref(document);
        at += where.position;
    }
    buffer_free(&text);
    return ok && (ring->trusted_count + ring->recipient_count > before ||
                  error_set(err, ERROR_INVALID, NULL, "%s holds no key", path));
}

bool key_files_read_trust(const char *path, navdat_keyring *ring, sc_error *err)
{
    return read_documents(path, ring, navdat_keyring_add_trusted, err);
}

bool key_files_read_recipients(const char *path, navdat_keyring *ring, sc_error *err)
{
    return read_documents(path, ring, navdat_keyring_add_recipients, err);
}

bool key_files_read_signer(const char *path, ecdsa_key *key, sc_error *err)
{
    buffer text = {0};
    sc_error cause;
    bool ok = read_text(path, &text, err) &&
              (ecdsa_key_from_pem(buffer_text(&text), key, &cause) ||
               error_set(err, cause.kind, NULL, "%s: %s", path, cause.text));
    buffer_free(&text);
    return ok;
}

json_t *key_files_trust_entry(const ecdsa_key *key)
{
    char point[2 * ECDSA_POINT_BYTES + 1];
    text_hex(key->point, sizeof key->point, point);
    return json_pack("{s:s, s:s}", "id",
                     navdat_key_id_text(navdat_key_id(key->point, sizeof key->point)).text,
                     "public_key", point);
}
