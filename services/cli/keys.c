/* Keys for `navdat tx` and `navdat rx` without a station. */
#include <errno.h>
#include <fcntl.h>
#include <string.h>
#include <unistd.h>

#include "common/util/file.h"
#include "common/util/secret.h"
#include "common/util/text.h"
#include "services/cli/commands.h"
#include "services/cli/key_files.h"

static const cli_option NEW_OPTIONS[] = {
    {"output", 'o', "FILE", "the file to make, with mode 0600; it must not exist"},
    {"mmsi", 0, "MMSI", "make a secret for this ship or group, not a signing key"},
    {0},
};

/* Each puts a new key's file in `text`, and returns what may be shown of it. */
static json_t *make_signer(buffer *text)
{
    ecdsa_key key;
    ecdsa_key_generate(&key);
    ecdsa_key_to_pem(&key, text);
    return key_files_trust_entry(&key);
}

static json_t *make_secret(uint32_t mmsi, buffer *text)
{
    uint8_t secret[AES_KEY_BYTES];
    char hex[2 * AES_KEY_BYTES + 1];
    secret_bytes(secret, sizeof secret);
    text_hex(secret, sizeof secret, hex);
    navdat_key_text id = navdat_key_id_text(navdat_key_id(secret, sizeof secret));
    buffer_printf(text, "{\"mmsi\":\"%09u\",\"secret\":\"%s\"}\n", mmsi, hex);
    return json_pack("{s:s, s:s}", "id", id.text, "mmsi", navdat_key_mmsi_text(mmsi).text);
}

/* A key that is overwritten is lost for good, so the file must be new. */
static bool write_new(const char *path, const buffer *text, sc_error *err)
{
    int fd = open(path, O_WRONLY | O_CREAT | O_EXCL | O_CLOEXEC, 0600);
    bool ok = fd >= 0 && file_write_all(fd, text->data, text->size) && fsync(fd) == 0;
    if (!ok)
        error_fill(err, ERROR_UNAVAILABLE, NULL, "cannot make %s: %s", path, strerror(errno));
    if (fd >= 0)
        close(fd);
    if (fd >= 0 && !ok)
        unlink(path);
    return ok;
}

static int run_new(const cli_call *call)
{
    const char *path = cli_value(call, "output"), *mmsi = cli_value(call, "mmsi");
    msi_recipient holder = {0};
    sc_error err;
    if (!path || !*path || strcmp(path, "-") == 0)
        return cli_usage(call, "-o must name the file to make");
    if (mmsi && !navdat_key_holder_parse(mmsi, &holder, &err))
        return cli_usage(call, "%s", err.text);
    buffer text = {0};
    json_t *shown = mmsi ? make_secret(holder.mmsi, &text) : make_signer(&text);
    bool ok = write_new(path, &text, &err);
    buffer_free(&text);
    if (!ok) {
        json_decref(shown);
        return cli_fail(call, &err);
    }
    cli_print(shown);
    return CLI_OK;
}

static int run_trust(const cli_call *call)
{
    for (int i = 0; i < call->operand_count; i++) {
        ecdsa_key key;
        sc_error err;
        if (!key_files_read_signer(call->operands[i], &key, &err))
            return cli_fail(call, &err);
        cli_print(key_files_trust_entry(&key));
    }
    return CLI_OK;
}

const cli_command cli_keys_new = {
    .name = "keys new",
    .summary = "Make a signing key, or a secret for a ship or group",
    .arguments = "[--mmsi MMSI] -o FILE",
    .details = "A signing key is for navdat tx --sign; what is printed is its trust file.\n"
               "A secret is for navdat tx --encrypt-for and navdat rx --keys.",
    .example = "shorecast keys new -o station.pem > trust.json",
    .options = NEW_OPTIONS,
    .run = run_new,
};

const cli_command cli_keys_trust = {
    .name = "keys trust",
    .summary = "Print the trust file for signing keys",
    .arguments = "KEYFILE...",
    .details = "Each KEYFILE is a P-256 private key in PEM. Only the public keys are printed.",
    .example = "shorecast keys trust station.pem > trust.json",
    .min_operands = 1,
    .max_operands = NAVDAT_MAX_KEYS,
    .run = run_trust,
};
