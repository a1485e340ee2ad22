#include "proto/msi/parse.h"

#include <string.h>

#include "common/util/charset.h"
#include "common/util/media_type.h"
#include "common/util/mem.h"
#include "common/util/text.h"
#include "proto/msi/binary/readers.h"

typedef msi_verdict reader(const void *data, size_t size, const msi_options *options,
                           msi_batch *batch, sc_error *err);

static const char *const FORMATS[] = {"file", "text", "navtex", "navarea", "wmo",
                                      "cap",  "s124", "grib",   "sigrid3", "image"};

bool msi_format_parse(const char *text, const char **format, sc_error *err)
{
    int index = text_index(text, FORMATS, COUNT_OF(FORMATS));
    if (index < 0)
        return error_set(err, ERROR_INVALID, "format",
                         "the format must be file, text, navtex, navarea, wmo, cap, s124, grib, "
                         "sigrid3 or image, not \"%.100s\"",
                         text ? text : "");
    *format = FORMATS[index];
    return true;
}

/* A serial line leaves a stray NUL here and there. */
static bool decode_without_nuls(const uint8_t *data, size_t size, buffer *text)
{
    buffer kept = {0};
    for (size_t i = 0; i < size && i - kept.size <= 1 + size / 50; i++)
        if (data[i])
            buffer_append(&kept, &data[i], 1);
    bool ok = size - kept.size <= 1 + size / 50 && charset_decode(kept.data, kept.size, text, NULL);
    buffer_free(&kept);
    return ok;
}

static msi_verdict read_any_text(const void *data, size_t size, const msi_options *options,
                                 msi_batch *batch, sc_error *err)
{
    if (size > MSI_MAX_TEXT_BYTES && options->format) {
        error_fill(err, ERROR_TOO_LARGE, "body", "a text is read only up to %d bytes",
                   MSI_MAX_TEXT_BYTES);
        return MSI_REFUSED;
    }
    if (size > MSI_MAX_TEXT_BYTES || media_type_is_binary(data, size))
        return MSI_NOT_MINE;
    buffer text = {0};
    msi_verdict verdict = MSI_NOT_MINE;
    bool clean = charset_decode(data, size, &text, NULL);
    if ((clean || decode_without_nuls(data, size, &text)) &&
        media_type_is_text(buffer_text(&text), size))
        verdict = msi_read_text(buffer_text(&text), options, batch, err);
    buffer_free(&text);
    /* With no known heading, the NULs may well mean something. */
    if (!clean && verdict == MSI_READ && batch->count &&
        strcmp(batch->messages[0]->format, "text") == 0) {
        msi_batch_free(batch);
        return MSI_NOT_MINE;
    }
    return verdict;
}

/* In the order in which they are tried, each with the formats that it reads. */
static const struct {
    reader *read;
    const char *formats[4];
} READERS[] = {
    {msi_read_image, {"image"}},
    {msi_read_sigrid, {"sigrid3"}},
    {msi_read_grib, {"grib"}},
    {msi_read_xml, {"cap", "s124", "navarea"}},
    {read_any_text, {"text", "navtex", "navarea", "wmo"}},
};

static bool may_read(size_t index, const char *format)
{
    for (size_t i = 0; format && i < COUNT_OF(READERS[index].formats); i++)
        if (READERS[index].formats[i] && strcmp(READERS[index].formats[i], format) == 0)
            return true;
    return !format;
}

static bool read_file(const void *data, size_t size, bool detected, msi_batch *batch, sc_error *err)
{
    msi_message *message = msi_batch_add(batch, "file", err);
    if (!message)
        return false;
    const char *type = media_type_detect(data, size).name;
    json_object_set_new(message->details, "content_type", json_string(type));
    if (detected && size > MSI_MAX_TEXT_BYTES && strcmp(type, "text/plain") == 0)
        msi_message_warn(message, "a text of over %d MiB is not read, and is carried as a file",
                         MSI_MAX_TEXT_BYTES >> 20);
    return true;
}

/* Adds the way out to a reader's refusal. */
static bool refuse(sc_error *cause, sc_error *err)
{
    char text[sizeof cause->text - 48];
    text_copy(text, sizeof text, cause->text);
    return error_set(err, cause->kind, cause->field[0] ? cause->field : "body", "%s%s", text,
                     strstr(text, "format=file") ? "" : "; format=file sends it as it is");
}

bool msi_parse(const void *data, size_t size, const msi_options *options, msi_batch *batch,
               sc_error *err)
{
    msi_options settled = *options;
    sc_error cause = {.kind = ERROR_INVALID};
    data = size ? data : "";
    if (options->format && !msi_format_parse(options->format, &settled.format, err))
        return false;
    for (size_t i = 0; i < COUNT_OF(READERS); i++) {
        if (!may_read(i, settled.format))
            continue;
        msi_verdict verdict = READERS[i].read(data, size, &settled, batch, &cause);
        if (verdict != MSI_NOT_MINE)
            return verdict == MSI_READ || refuse(&cause, err);
    }
    if (!settled.format || strcmp(settled.format, "file") == 0)
        return read_file(data, size, !settled.format, batch, err);
    error_fill(&cause, ERROR_INVALID, "format", "the file is not in the format %s", settled.format);
    return refuse(&cause, err);
}
