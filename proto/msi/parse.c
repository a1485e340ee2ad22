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

static msi_verdict read_any_text(const void *data, size_t size, const msi_options *options,
                                 msi_batch *batch, sc_error *err)
{
    buffer text = {0};
    msi_verdict verdict = MSI_NOT_MINE;
    if (!media_type_is_binary(data, size) && charset_decode(data, size, &text, NULL) &&
        media_type_is_text(buffer_text(&text), size))
        verdict = msi_read_text(buffer_text(&text), options, batch, err);
    buffer_free(&text);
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

static bool read_file(const void *data, size_t size, msi_batch *batch, sc_error *err)
{
    msi_message *message = msi_batch_add(batch, "file", err);
    if (message)
        json_object_set_new(message->details, "content_type",
                            json_string(media_type_detect(data, size).name));
    return message != NULL;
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
        return read_file(data, size, batch, err);
    error_fill(&cause, ERROR_INVALID, "format", "the file is not in the format %s", settled.format);
    return refuse(&cause, err);
}
