#include <stdio.h>
#include <string.h>
#include <strings.h>

#include "common/service/clock.h"
#include "common/util/file.h"
#include "common/util/mem.h"
#include "common/util/text.h"
#include "common/util/utc.h"
#include "proto/navdat/airtime.h"
#include "proto/navdat/modulator.h"
#include "proto/navdat/playlist.h"
#include "services/cli/commands.h"
#include "services/cli/key_files.h"
#include "services/cli/progress.h"
#include "services/cli/samples.h"

enum {
    MAX_FILES = 10000,
    MAX_TOTAL_BYTES = 256 * 1024 * 1024,
    MAX_REPEAT = 10000,
    MAX_TIS_MINUTES = 59,
};

static const cli_option OPTIONS[] = {
    {"output", 'o', "OUT", "the sample file to write, or - for standard output"},
    SAMPLES_FORMAT_OPTION,
    {"bandwidth", 0, "KHZ", "1, 3, 5 or 10 (default 10)"},
    {"qam", 0, "N", "4, 16 or 64 (default 16)"},
    {"code-rate", 0, "RATE", "1/2 or 3/4 (default 1/2)"},
    {"edition", 0, "N", "of ITU-R M.2010; only 1 is built"},
    {"mode", 0, "A|B", "robustness mode; only A is built"},
    {"priority", 0, "NAME", "distress, urgency, safety or routine (default)"},
    {"subject", 0, "TEXT", "what the files are about"},
    {"name", 0, "NAME", "the name to send for a single file"},
    {"content-type", 0, "TYPE", "the media type (default: by the extension)"},
    {"mmsi", 0, "LIST", "send to these ships"},
    {"group", 0, "LIST", "send to these groups (0MIDxxxxx)"},
    {"area", 0, "AREAS", "S,W,N,E or LAT,LON,RADIUS_NM; several with | or ;"},
    {"valid-for", 0, "DURATION", "seconds, or such as 90m, 12h, 2d (default: no end)"},
    {"repeat", 0, "N", "send the whole list N times (default 1)"},
    {"transmitter-id", 0, "N", "up to nine digits (default 0)"},
    {"no-compress", 0, NULL, "never compress"},
    {"sign", 0, "KEYFILE", "sign with this P-256 private key, in PEM"},
    {"encrypt-for", 0, "FILE", "encrypt with the secrets in this file"},
    {0},
};

static const char *const CONTENT_TYPES[][2] = {
    {".txt", "text/plain"},          {".xml", "application/xml"},
    {".json", "application/json"},   {".geojson", "application/geo+json"},
    {".cap", "application/cap+xml"}, {".gml", "application/gml+xml"},
    {".png", "image/png"},           {".jpg", "image/jpeg"},
    {".jpeg", "image/jpeg"},         {".gif", "image/gif"},
    {".tif", "image/tiff"},          {".tiff", "image/tiff"},
    {".pdf", "application/pdf"},     {".zip", "application/zip"},
    {".grib", "application/x-grib"}, {".grib2", "application/x-grib"},
    {".grb", "application/x-grib"},  {".grb2", "application/x-grib"},
};

typedef struct {
    navdat_mode mode;
    navdat_header header; /* what all the files share */
    navdat_seal seal;
    bool compress;
    int64_t repeat;
    int64_t transmitter_id;
    navdat_file *files;
    size_t file_count;
    size_t total_bytes;
    int64_t frames; /* at most, until they are sent; then exactly */
    json_t *reports;
} job;

/* The edition and the robustness mode each have one value that is built and one that is not. */
static bool check_variant(const cli_call *call, const char *option, const char *built,
                          const char *unbuilt, sc_error *err)
{
    const char *value = cli_value(call, option);
    if (!value || strcasecmp(value, built) == 0)
        return true;
    if (strcasecmp(value, unbuilt) == 0)
        return error_set(err, ERROR_UNPROCESSABLE, NULL, "%s %s is not built; only %s %s is",
                         option, unbuilt, option, built);
    return error_set(err, ERROR_INVALID, option, "--%s must be %s or %s, not \"%s\"", option, built,
                     unbuilt, value);
}

static bool read_mode(const cli_call *call, navdat_mode *mode, sc_error *err)
{
    const char *bandwidth = cli_value(call, "bandwidth");
    const char *qam = cli_value(call, "qam");
    const char *rate = cli_value(call, "code-rate");
    return (!bandwidth || navdat_mode_set_bandwidth(mode, bandwidth, err)) &&
           (!qam || navdat_mode_set_qam(mode, qam, err)) &&
           (!rate || navdat_mode_set_rate(mode, rate, err)) &&
           check_variant(call, "edition", "1", "3", err) &&
           check_variant(call, "mode", "A", "B", err);
}

static bool read_text(const cli_call *call, const char *option,
                      char text[NAVDAT_MAX_TEXT_BYTES + 1], sc_error *err)
{
    const char *value = cli_value(call, option);
    if (value &&
        !(text_copy(text, NAVDAT_MAX_TEXT_BYTES + 1, value) && text_is_utf8(value, strlen(value))))
        return error_set(err, ERROR_INVALID, option, "--%s must be UTF-8 of at most %d bytes",
                         option, NAVDAT_MAX_TEXT_BYTES);
    return true;
}

/* Only a validity brings the clock in, so that without one the output is reproducible. */
static bool read_validity(const cli_call *call, navdat_header *header, sc_error *err)
{
    const char *value = cli_value(call, "valid-for");
    int64_t duration;
    if (!value)
        return true;
    if (!utc_parse_duration(value, &duration) || duration <= 0)
        return error_set(err, ERROR_INVALID, "valid-for",
                         "--valid-for must be a duration above zero, such as 600, 90m or 2d, "
                         "not \"%s\"",
                         value);
    header->issued = clock_utc();
    header->valid_until = header->issued + duration;
    return true;
}

/* An empty value is most likely a script's unset variable, and must not mean "all ships". */
static bool read_address(const cli_call *call, msi_address *address, sc_error *err)
{
    const char *mmsi = cli_value(call, "mmsi");
    const char *group = cli_value(call, "group");
    const char *area = cli_value(call, "area");
    if (!msi_address_parse(mmsi, group, area, address, err))
        return false;
    if ((mmsi || group || area) && !address->count)
        return error_set(
            err, ERROR_INVALID, "address",
            "the address is empty; for all ships leave out --mmsi, --group and --area");
    return true;
}

static bool read_options(const cli_call *call, job *work, sc_error *err)
{
    navdat_header *header = &work->header;
    const char *priority = cli_value(call, "priority");
    work->compress = !cli_value(call, "no-compress");
    if (!cli_value(call, "output"))
        return error_set(err, ERROR_INVALID, "output", "-o OUT is missing");
    if (cli_value(call, "name") && call->operand_count > 1)
        return error_set(err, ERROR_INVALID, "name", "--name is for a single file");
    return read_mode(call, &work->mode, err) &&
           (!priority || msi_priority_parse(priority, &header->priority, err)) &&
           read_text(call, "name", header->name, err) &&
           read_text(call, "subject", header->subject, err) &&
           read_text(call, "content-type", header->content_type, err) &&
           read_address(call, &header->address, err) && read_validity(call, header, err) &&
           cli_int(call, "repeat", 1, MAX_REPEAT, &work->repeat, err) &&
           cli_int(call, "transmitter-id", 0, NAVDAT_MAX_TRANSMITTER_ID, &work->transmitter_id,
                   err);
}

/* Without an address, the files are for everyone in the ring. A recipient's last key counts. */
static bool choose_keys(const navdat_keyring *ring, msi_address *address, navdat_seal *seal,
                        sc_error *err)
{
    bool everyone = !address->count;
    for (size_t k = 0; k < ring->recipient_count; k++) {
        const navdat_recipient_key *key = &ring->recipients[k];
        msi_recipient holder;
        if (everyone &&
            !(navdat_key_holder_parse(navdat_key_mmsi_text(key->mmsi).text, &holder, err) &&
              msi_address_add(address, holder, err)))
            return false;
        for (size_t i = 0; i < address->count; i++)
            if (address->recipients[i].mmsi == key->mmsi)
                seal->keys[i] = *key;
    }
    return true;
}

static bool read_seal(const cli_call *call, job *work, sc_error *err)
{
    const char *signer = cli_value(call, "sign"), *secrets = cli_value(call, "encrypt-for");
    navdat_keyring ring = {0};
    work->seal = (navdat_seal){.sign = signer != NULL, .encrypt = secrets != NULL};
    bool ok = (!signer || key_files_read_signer(signer, &work->seal.signer, err)) &&
              (!secrets || (key_files_read_recipients(secrets, &ring, err) &&
                            choose_keys(&ring, &work->header.address, &work->seal, err)));
    navdat_keyring_free(&ring);
    return ok;
}

/* Fills in the name and the content type, unless options gave them. */
static void describe(const char *path, navdat_header *header)
{
    if (!header->name[0]) {
        text_copy(header->name, sizeof header->name, strcmp(path, "-") ? basename(path) : "stdin");
        text_make_printable(header->name);
    }
    const char *extension = strrchr(header->name, '.');
    for (size_t i = 0; extension && !header->content_type[0] && i < COUNT_OF(CONTENT_TYPES); i++)
        if (strcasecmp(extension, CONTENT_TYPES[i][0]) == 0)
            text_copy(header->content_type, sizeof header->content_type, CONTENT_TYPES[i][1]);
}

static json_t *file_report(const navdat_header *given, const navdat_file *file,
                           const buffer *content)
{
    navdat_header header;
    char hash[SHA256_HEX_SIZE];
    navdat_header_decode(file->bytes, file->size, &header, NULL);
    if (header.encrypted) { /* the sender may see what the air does not show */
        uint8_t fields[NAVDAT_MAX_PRIVATE_BYTES];
        size_t uncompressed =
            navdat_header_encode_private(given, fields) + content->size + AES_TAG_BYTES;
        memcpy(header.name, given->name, sizeof header.name);
        memcpy(header.content_type, given->content_type, sizeof header.content_type);
        memcpy(header.subject, given->subject, sizeof header.subject);
        header.content_size = (uint32_t)content->size;
        header.compressed = header.body_size < uncompressed;
    }
    sha256_hex(content->data, content->size, hash);
    json_t *report = json_pack("{s:s}", "type", "file");
    json_object_update_new(report, navdat_header_to_json(&header));
    json_object_update_new(report, json_pack("{s:s,s:I,s:I}", "sha256", hash, "bytes_sent",
                                             (json_int_t)file->size, "groups",
                                             (json_int_t)navdat_group_count(&file->layout)));
    return report;
}

static bool add_file(job *work, const char *path, sc_error *err)
{
    navdat_header header = work->header;
    navdat_file *file = &work->files[work->file_count];
    navdat_file_options options = {(uint16_t)(work->file_count + 1), work->mode, work->compress};
    buffer content = {0};
    describe(path, &header);
    bool ok = file_read(path, NAVDAT_MAX_CONTENT_BYTES, &content, err) &&
              navdat_file_build_sealed(&header, content.data, content.size, options, &work->seal,
                                       file, err);
    if (ok) {
        work->file_count++;
        work->total_bytes += content.size;
        work->frames += work->repeat * navdat_airtime_frames(&file->layout, work->mode);
        json_array_append_new(work->reports, file_report(&header, file, &content));
    }
    buffer_free(&content);
    if (ok && work->total_bytes > MAX_TOTAL_BYTES)
        return error_set(err, ERROR_TOO_LARGE, NULL,
                         "together the files are larger than the limit of %d bytes",
                         MAX_TOTAL_BYTES);
    return ok;
}

static double seconds_of(int64_t frames)
{
    return (double)frames * NAVDAT_FRAME_SAMPLES / NAVDAT_SAMPLE_RATE;
}

/* M.2010-1 Annex 4, Table 13 */
static navdat_tis make_tis(const job *work)
{
    int64_t start = work->header.issued;
    int64_t minutes = (work->frames * NAVDAT_FRAME_NS + NS_PER_MINUTE - 1) / NS_PER_MINUTE;
    return (navdat_tis){(uint32_t)work->transmitter_id, start / NS_PER_HOUR % 24,
                        start / NS_PER_MINUTE % 60,
                        minutes < MAX_TIS_MINUTES ? minutes : MAX_TIS_MINUTES};
}

static bool transmit(job *work, sample_writer *writer, sc_error *err)
{
    navdat_playlist list = {.files = work->files,
                            .count = work->file_count,
                            .passes = (size_t)work->repeat,
                            .lane = work->header.priority};
    navdat_packer *packer = navdat_packer_create(navdat_playlist_next, &list);
    navdat_modulator *modulator = navdat_modulator_create();
    float complex *samples = mem_alloc(NAVDAT_FRAME_SAMPLES, sizeof *samples);
    navdat_frame frame = {.mode = work->mode, .tis_qam = NAVDAT_QAM_4, .tis = make_tis(work)};
    navdat_manifest manifest;
    progress bar = progress_start("sending");
    int64_t sent = 0;
    bool ok = true;
    while (ok && navdat_packer_execute(packer, work->mode, frame.data, &manifest)) {
        navdat_modulator_execute(modulator, &frame, samples);
        ok = sample_writer_write(writer, samples, NAVDAT_FRAME_SAMPLES, err);
        progress_update(&bar, seconds_of(++sent), seconds_of(work->frames));
    }
    progress_clear(&bar);
    work->frames = sent;
    free(samples);
    navdat_modulator_destroy(modulator);
    navdat_packer_destroy(packer);
    return ok;
}

static void print_reports(const job *work)
{
    for (size_t i = 0; i < json_array_size(work->reports); i++)
        cli_print(json_incref(json_array_get(work->reports, i)));
    cli_print(json_pack("{s:s,s:I,s:I,s:f,s:i,s:i,s:s}", "type", "summary", "files",
                        (json_int_t)work->file_count, "frames", (json_int_t)work->frames, "seconds",
                        seconds_of(work->frames), "bandwidth", navdat_mode_khz(work->mode), "qam",
                        navdat_mode_qam_points(work->mode), "code_rate",
                        navdat_mode_rate_name(work->mode)));
}

static bool send_files(const cli_call *call, job *work, sc_error *err)
{
    for (int i = 0; i < call->operand_count; i++)
        if (!add_file(work, call->operands[i], err))
            return false;
    const char *output = cli_value(call, "output");
    sample_writer *writer = samples_open_output(call, output, NAVDAT_SAMPLE_RATE, err);
    if (!samples_close_output(call, writer, writer && transmit(work, writer, err), err))
        return false;
    if (navdat_header_expired(&work->header, work->header.issued + work->frames * NAVDAT_FRAME_NS))
        fprintf(stderr, "shorecast navdat tx: warning: the signal lasts %g s, beyond --valid-for\n",
                seconds_of(work->frames));
    if (strcmp(output, "-") != 0 && strcmp(output, "/dev/stdout") != 0)
        print_reports(work);
    return true;
}

static int run(const cli_call *call)
{
    job work = {.mode = NAVDAT_DEFAULT_MODE, .header.priority = MSI_ROUTINE, .repeat = 1};
    sc_error err;
    if (!read_options(call, &work, &err))
        return err.kind == ERROR_INVALID ? cli_usage(call, "%s", err.text) : cli_fail(call, &err);
    if (!read_seal(call, &work, &err))
        return cli_fail(call, &err);
    work.files = mem_alloc((size_t)call->operand_count, sizeof *work.files);
    work.reports = json_array();
    bool ok = send_files(call, &work, &err);
    for (size_t i = 0; i < work.file_count; i++)
        navdat_file_free(&work.files[i]);
    free(work.files);
    json_decref(work.reports);
    return ok ? CLI_OK : samples_fail(call, &err);
}

const cli_command cli_navdat_tx = {
    .name = "navdat tx",
    .summary = "Turn files into a NAVDAT signal",
    .arguments = "[OPTION...] -o OUT FILE...",
    .details = "Writes I/Q at 48 kHz, and prints a report on each file unless OUT is -.\n"
               "It takes up to 10000 files of up to 16 MiB each, and 256 MiB in all.\n"
               "Without --mmsi, --group or --area the files are for all ships or, with\n"
               "--encrypt-for, for every ship and group in its FILE. See shorecast keys.",
    .example = "shorecast navdat tx --qam 4 --priority safety -o signal.wav warning.txt chart.png",
    .options = OPTIONS,
    .min_operands = 1,
    .max_operands = MAX_FILES,
    .run = run,
};
