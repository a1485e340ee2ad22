#include <math.h>
#include <signal.h>
#include <sndfile.h>
#include <stdio.h>
#include <string.h>
#include <sys/resource.h>
#include <unistd.h>

#include "common/radio/wav_header.h"
#include "common/util/file.h"
#include "common/util/mem.h"
#include "common/util/rng.h"
#include "tests/unit/support/scratch.h"
#include "tests/unit/support/test.h"
#include "tests/unit/support/tone.h"

enum {
    MAX_SAMPLES = 100000
};

static float complex samples[MAX_SAMPLES];
static sample_read_status status;
static sc_error err;

static const sample_read_options AS_IS = {0}, RAW = {.sample_rate = 8000};
static const sample_layout IQ16 = {'i', 2, 2, false};

/* Reads a whole stream into `samples` and `status`. Returns its length, or -1 and fills `err`. */
static long load(const char *path, sample_read_options options)
{
    sample_reader *reader = sample_reader_open(path, &options, &err);
    if (!reader)
        return -1;
    size_t total = 0, got = 1;
    bool ok = true;
    for (rng random = {1}; ok && got; total += got) {
        size_t wanted = 1 + rng_below(&random, 9000);
        assert_true(total + wanted <= MAX_SAMPLES);
        ok = sample_reader_read(reader, samples + total, wanted, &got, &err);
    }
    status = *sample_reader_status(reader);
    sample_reader_close(reader);
    return ok ? (long)total : -1;
}

static long load_piped(const void *data, size_t size)
{
    int ends[2];
    assert_int_equal(pipe(ends), 0);
    assert_true(file_write_all(ends[1], data, size));
    close(ends[1]);
    char path[32];
    snprintf(path, sizeof path, "/dev/fd/%d", ends[0]);
    long count = load(path, (sample_read_options){.format = "wav"});
    close(ends[0]);
    return count;
}

/* Returns how many samples were clipped. */
static int64_t save(const char *name, sample_write_options options, const float complex *data,
                    size_t count)
{
    sample_writer *writer = sample_writer_open(scratch_path(name).text, &options, &err);
    assert_non_null(writer);
    assert_true(sample_writer_write(writer, data, count, &err));
    assert_true(sample_writer_finish(writer, &err));
    int64_t clipped = sample_writer_clipped(writer);
    sample_writer_close(writer);
    return clipped;
}

static void save_tone(const char *name, double rate, double hz, size_t count)
{
    float complex *tone = tone_create(hz / rate, count);
    assert_int_equal(save(name, (sample_write_options){.sample_rate = rate}, tone, count), 0);
    free(tone);
}

static void assert_file_holds(const char *name, const void *bytes, size_t size)
{
    buffer contents = {0};
    assert_true(file_read(scratch_path(name).text, 1000, &contents, NULL));
    assert_int_equal(contents.size, size);
    assert_memory_equal(contents.data, bytes, size);
    buffer_free(&contents);
}

TEST(raw_formats_have_known_bytes)
{
    static const struct {
        const char *name, *bytes;
        size_t size;
        float complex value;
    } cases[] = {
        {"a.cf32", "\0\0\0\x3f\0\0\x80\xbe", 8, 0.5f - 0.25f * I},
        {"a.CS16", "\0\x40\0\xe0", 4, 0.5f - 0.25f * I},
        {"a.cu8", "\xff\x7f", 2, 127.5f / 128 - 0.5f / 128 * I},
        {"a.s16", "\0\x80", 2, -1},
    };
    for (size_t i = 0; i < COUNT_OF(cases); i++) {
        assert_int_equal(
            load(scratch_write(cases[i].name, cases[i].bytes, cases[i].size).text, RAW), 1);
        assert_true(samples[0] == cases[i].value);
        assert_int_equal(status.iq, i < 3);
        save(cases[i].name, (sample_write_options){.sample_rate = 8000, .audio = i == 3}, samples,
             1);
        assert_file_holds(cases[i].name, cases[i].bytes, cases[i].size);
    }
}

TEST(every_format_keeps_a_tone)
{
    static const char *const names[] = {"t.wav",  "t.sigmf-data", "T.SIGMF-DATA",
                                        "t.cf32", "t.cs16",       "t.cu8"};
    static const double errors_db[] = {-140, -140, -140, -140, -95, -47};
    for (size_t i = 0; i < COUNT_OF(names); i++) {
        save_tone(names[i], 8000, 1001, 20000);
        assert_int_equal(load(scratch_path(names[i]).text, i < 3 ? AS_IS : RAW), 20000);
        assert_between(tone_error_db(samples, 0, 20000, 1001 / 8000.0, 1), -200, errors_db[i]);
        assert_true(status.iq && status.file_rate == 8000 && !status.cut);
        assert_true(status.total == 20000 && status.position == 20000);
    }
    assert_int_equal(access(scratch_path("T.SIGMF-META").text, R_OK), 0);
    assert_int_equal(load(scratch_path("t.sigmf-meta").text, AS_IS), 20000);
}

TEST(wav_of_every_usual_type_is_read)
{
    static const int types[] = {SF_FORMAT_WAV, SF_FORMAT_WAVEX, SF_FORMAT_RF64};
    static const int numbers[] = {SF_FORMAT_PCM_U8, SF_FORMAT_PCM_16, SF_FORMAT_PCM_24,
                                  SF_FORMAT_PCM_32, SF_FORMAT_FLOAT,  SF_FORMAT_DOUBLE,
                                  SF_FORMAT_ULAW};
    scratch_text path = scratch_path("types.wav");
    for (size_t i = 0; i < COUNT_OF(types) * COUNT_OF(numbers); i++) {
        SF_INFO info = {
            .samplerate = 44100, .channels = 2, .format = types[i % 3] | numbers[i / 3]};
        SNDFILE *file = sf_open(path.text, SFM_WRITE, &info);
        assert_int_equal(sf_writef_float(file, (float[]){0, 0, 0.5f, -0.25f}, 2), 2);
        sf_close(file);
        assert_int_equal(load(path.text, AS_IS), 2);
        assert_between(cabs(samples[1] - (0.5 - 0.25 * I)), 0, 0.02);
        assert_int_equal(load(path.text, (sample_read_options){.stereo = true}), 2);
        assert_between(cabs(samples[1] - 0.125), 0, 0.02);
        assert_true(!status.iq && !status.cut && status.sample_rate == 44100);

        buffer bytes = {0};
        assert_true(file_read(path.text, 1000, &bytes, NULL));
        long count = load_piped(bytes.data, bytes.size);
        if (types[i % 3] == SF_FORMAT_RF64)
            assert_true(count == -1 && strstr(err.text, "name the file"));
        else
            assert_true(count == 2 && cabs(samples[1] - (0.5 - 0.25 * I)) < 0.02);
        buffer_free(&bytes);
    }
}

TEST(wav_of_unknown_length_is_read_to_its_end)
{
    static const int64_t lengths[] = {-1, 0, 0x7ffff000, 0x7fffffff};
    for (size_t i = 0; i < COUNT_OF(lengths); i++) {
        uint8_t bytes[WAV_HEADER_BYTES + 400] = {[WAV_HEADER_BYTES + 1] = 0x40};
        wav_header(&IQ16, 8000, lengths[i], bytes);
        assert_int_equal(load_piped(bytes, sizeof bytes), 100);
        assert_true(samples[0] == 0.5f && status.total == -1 && !status.cut);
        assert_int_equal(load(scratch_write("open.wav", bytes, sizeof bytes).text, AS_IS), 100);
        assert_true(samples[0] == 0.5f && status.total == 100 && !status.cut);
    }
}

TEST(wav_past_4_gb_is_rf64)
{
    const int64_t size = INT64_C(5000000000);
    uint8_t header[WAV_HEADER_BYTES];
    wav_header(&IQ16, 48000, size, header);
    scratch_text path = scratch_write("large.wav", header, sizeof header);
    assert_int_equal(truncate(path.text, size + WAV_HEADER_BYTES), 0);
    sample_reader *reader = sample_reader_open(path.text, &AS_IS, &err);
    assert_non_null(reader);
    assert_memory_equal(header, "RF64", 4);
    assert_int_equal(sample_reader_status(reader)->total, size / 4);
    sample_reader_close(reader);
}

TEST(a_cut_file_gives_what_it_has)
{
    uint8_t bytes[WAV_HEADER_BYTES + 42] = {0};
    wav_header(&IQ16, 8000, 400, bytes);
    assert_int_equal(load(scratch_write("cut.wav", bytes, sizeof bytes).text, AS_IS), 10);
    assert_true(status.cut);
    assert_int_equal(load_piped(bytes, sizeof bytes), 10);
    assert_true(status.cut);
    assert_int_equal(load(scratch_write("cut.cs16", bytes, 9).text, RAW), 2);
    assert_true(status.cut);
    for (size_t size = 0; size < WAV_HEADER_BYTES - 4; size++) {
        assert_int_equal(load(scratch_write("cut.wav", bytes, size).text, AS_IS), -1);
        assert_contains(err.text, "header is cut");
        assert_int_equal(load_piped(bytes, size), -1);
    }
}

TEST(a_damaged_header_gives_an_error_or_no_more_than_was_there)
{
    rng random = {7};
    for (int round = 0; round < 1500; round++) {
        uint8_t bytes[WAV_HEADER_BYTES + 64] = {0};
        wav_header(&IQ16, 8000, round % 2 ? 64 : -1, bytes);
        for (int i = 0; i < 2; i++)
            rng_fill(&random, &bytes[rng_below(&random, WAV_HEADER_BYTES)], 1);
        err.text[0] = '\0';
        long count = round % 3 ? load_piped(bytes, sizeof bytes)
                               : load(scratch_write("bad.wav", bytes, sizeof bytes).text, AS_IS);
        assert_true(count < 0 ? err.text[0] != '\0' : count <= (long)sizeof bytes);
    }
}

static long load_sigmf(const char *global, const char *data, size_t size)
{
    char *meta = mem_printf("{\"global\": {%s}}", global);
    scratch_write("s.sigmf-meta", meta, strlen(meta));
    free(meta);
    return load(scratch_write("s.sigmf-data", data, size).text, AS_IS);
}

#define TYPE(name) "\"core:sample_rate\": 12000, \"core:datatype\": \"" name "\""

TEST(sigmf_types_are_read)
{
    assert_int_equal(load_sigmf(TYPE("ci16_be"), "\x40\0\xe0\0", 4), 1);
    assert_true(samples[0] == 0.5f - 0.25f * I && status.sample_rate == 12000);
    assert_int_equal(load_sigmf(TYPE("ci8"), "\x40\xe0", 2), 1);
    assert_true(samples[0] == 0.5f - 0.25f * I);
    assert_int_equal(load_sigmf(TYPE("rf64_le"), "\0\0\0\0\0\0\xe0\xbf", 8), 1);
    assert_true(samples[0] == -0.5f && !status.iq);
}

TEST(bad_sigmf_is_explained)
{
    static const char *const cases[][2] = {
        {TYPE("cf16_le"), "unknown core:datatype"},
        {TYPE(""), "unknown core:datatype"},
        {TYPE("cu8") ", \"core:num_channels\": 4", "4 channels"},
        {"\"core:datatype\": \"cu8\"", "--sample-rate"},
        {"\"core:datatype\": \"cu8\", \"core:sample_rate\": -1", "must be from"},
        {"", "core:datatype"},
        {",", "line 1"},
    };
    for (size_t i = 0; i < COUNT_OF(cases); i++) {
        assert_int_equal(load_sigmf(cases[i][0], "", 0), -1);
        assert_contains(err.text, cases[i][1]);
    }
    assert_int_equal(load(scratch_write("lone.sigmf-data", "", 0).text, AS_IS), -1);
    assert_contains(err.text, "lone.sigmf-meta");
}

TEST(mistakes_name_the_option_that_mends_them)
{
    assert_int_equal(load(scratch_write("r.cf32", "", 0).text, AS_IS), -1);
    assert_string_equal(err.field, "sample-rate");
    assert_int_equal(load("x.mp3", RAW), -1);
    assert_contains(err.text, "unknown extension");
    assert_int_equal(load("-", RAW), -1);
    assert_contains(err.text, "needs --format");
    assert_int_equal(load(scratch_path("absent.wav").text, AS_IS), -1);
    assert_contains(err.text, "No such file");
    sample_write_options options = {.sample_rate = 8000.5};
    assert_null(sample_writer_open(scratch_path("x.s16").text, &options, &err));
    assert_contains(err.text, "s16 holds audio");
    assert_null(sample_writer_open(scratch_path("x.wav").text, &options, &err));
    assert_contains(err.text, "whole sample rate");
}

TEST(damage_and_clipping_are_counted)
{
    const float values[] = {NAN, 1, 1, INFINITY, 3e38f, 0, 2, -3};
    assert_int_equal(load(scratch_write("nan.cf32", values, sizeof values).text, RAW), 4);
    assert_int_equal(status.damaged, 3);
    assert_true(samples[0] == 0 && samples[1] == 0 && samples[2] == 0 && samples[3] == 2 - 3 * I);
    sample_write_options options = {.sample_rate = 8000, .pcm16 = true};
    assert_int_equal(save("clip.cs16", options, samples + 3, 1), 1);
    assert_file_holds("clip.cs16", "\xff\x7f\0\x80", 4);
    assert_int_equal(save("clip.wav", options, samples, 4), 1);
}

TEST(a_full_disk_leaves_the_old_file_and_nothing_else)
{
    scratch_text path = scratch_write("full.sigmf-data", "old", 3);
    size_t before = scratch_count();
    sample_writer *writer =
        sample_writer_open(path.text, &(sample_write_options){.sample_rate = 8000}, &err);
    struct rlimit limit;
    assert_int_equal(getrlimit(RLIMIT_FSIZE, &limit), 0);
    signal(SIGXFSZ, SIG_IGN);
    setrlimit(RLIMIT_FSIZE, &(struct rlimit){100000, limit.rlim_max});
    bool written = sample_writer_write(writer, samples, MAX_SAMPLES, &err);
    setrlimit(RLIMIT_FSIZE, &limit);
    assert_false(written);
    assert_false(sample_writer_finish(writer, &err));
    assert_contains(err.text, "full.sigmf-data: File too large");
    sample_writer_close(writer);
    assert_int_equal(scratch_count(), before);
    assert_file_holds("full.sigmf-data", "old", 3);
}

TEST(resampling_keeps_the_band_the_timing_and_the_length)
{
    static const double cases[][2] = {{8000, 3700},   {11025, 5000},  {12000, -5000},
                                      {16000, 5000},  {44100, 18000}, {96000, -20000},
                                      {250000, 5000}, {2048000, 5000}};
    for (size_t i = 0; i < COUNT_OF(cases); i++) {
        double rate = cases[i][0], hz = cases[i][1];
        size_t count = (size_t)(rate / 10);
        save_tone("rate.wav", rate, hz, count);
        long got =
            load(scratch_path("rate.wav").text, (sample_read_options){.deliver_rate = 48000});
        assert_int_equal(got, ceil(count * 48000 / rate));
        assert_between(tone_error_db(samples, 300, got - 300, hz / 48000, 1), -200, -70);
    }
}

TEST(resampling_keeps_the_first_and_last_samples)
{
    const float complex ends[500] = {[0] = 1, [499] = I};
    save("ends.wav", (sample_write_options){.sample_rate = 12000}, ends, 500);
    sample_read_options options = {.deliver_rate = 48000};
    assert_int_equal(load(scratch_path("ends.wav").text, options), 2000);
    assert_between(cabsf(samples[0] - 1) + cabsf(samples[4 * 499] - I), 0, 1e-4);
}

TEST(resampling_removes_what_would_alias)
{
    static const double tones[] = {28500, -45000, 97000, 480500};
    for (size_t i = 0; i < COUNT_OF(tones); i++) {
        save_tone("alias.wav", 1e6, tones[i], 20000);
        assert_int_equal(
            load(scratch_path("alias.wav").text, (sample_read_options){.deliver_rate = 48000}),
            960);
        assert_between(tone_power(samples + 50, 860), 0, 3e-8);
    }
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(raw_formats_have_known_bytes),
        cmocka_unit_test(every_format_keeps_a_tone),
        cmocka_unit_test(wav_of_every_usual_type_is_read),
        cmocka_unit_test(wav_of_unknown_length_is_read_to_its_end),
        cmocka_unit_test(wav_past_4_gb_is_rf64),
        cmocka_unit_test(a_cut_file_gives_what_it_has),
        cmocka_unit_test(a_damaged_header_gives_an_error_or_no_more_than_was_there),
        cmocka_unit_test(sigmf_types_are_read),
        cmocka_unit_test(bad_sigmf_is_explained),
        cmocka_unit_test(mistakes_name_the_option_that_mends_them),
        cmocka_unit_test(damage_and_clipping_are_counted),
        cmocka_unit_test(a_full_disk_leaves_the_old_file_and_nothing_else),
        cmocka_unit_test(resampling_keeps_the_band_the_timing_and_the_length),
        cmocka_unit_test(resampling_keeps_the_first_and_last_samples),
        cmocka_unit_test(resampling_removes_what_would_alias),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
