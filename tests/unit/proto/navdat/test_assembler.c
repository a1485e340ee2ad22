#include "tests/unit/support/test.h"

#include <string.h>

#include "common/fec/crc.h"
#include "common/util/mem.h"
#include "common/util/rng.h"
#include "tests/unit/support/navdat_link.h"

/* An assembler, and what it has reported. */
typedef struct {
    navdat_assembler *assembler;
    int64_t now;
    int outcomes[NAVDAT_OUTCOME_COUNT];
    navdat_delivery last;
    navdat_incomplete incomplete;
} ship;

static void on_file(void *context, const navdat_delivery *delivery)
{
    ship *to = context;
    assert_int_equal(delivery->content != NULL, delivery->outcome == NAVDAT_FILE_RECEIVED);
    assert_int_equal(delivery->header != NULL, delivery->problem == NULL);
    to->outcomes[delivery->outcome]++;
    to->last = *delivery;
}

static void on_incomplete(void *context, const navdat_incomplete *file)
{
    if (file->header)
        assert_string_equal(file->header->name, "test.bin");
    ((ship *)context)->incomplete = *file;
}

static void listen_with(ship *to, navdat_assembler_options options)
{
    navdat_assembler_destroy(to->assembler);
    *to = (ship){.assembler = navdat_assembler_create(&options, on_file, to)};
}

static void listen(ship *to)
{
    listen_with(to, (navdat_assembler_options){0});
}

static void hear_unit(ship *to, uint32_t transmitter, const uint8_t *unit, size_t size)
{
    uint8_t frame[NAVDAT_MAX_FRAME_BYTES];
    size = navdat_packet_encode(&(navdat_packet){0, false, true, true, unit, size}, frame);
    navdat_assembler_execute(to->assembler, transmitter, frame, size, to->now);
}

/* Hears the groups from `first` up to `end`, or to the end of the file. */
static void hear_groups(ship *to, const navdat_file *file, uint32_t first, uint32_t end)
{
    for (uint32_t i = first; i < end && i < navdat_group_count(&file->layout); i++) {
        uint8_t group[NAVDAT_MAX_GROUP_BYTES];
        const uint8_t *segment = file->bytes + navdat_group_span(&file->layout, i).offset;
        hear_unit(to, 0, group, navdat_group_encode(&file->layout, i, segment, group));
    }
}

static void hear(ship *to, const navdat_file *file)
{
    hear_groups(to, file, 0, UINT32_MAX);
}

static void assert_received(const ship *to, int count, const navdat_file *latest)
{
    assert_int_equal(to->outcomes[NAVDAT_FILE_RECEIVED], count);
    assert_int_equal(to->last.outcome, NAVDAT_FILE_RECEIVED);
    assert_memory_equal(to->last.file_sha256, latest->sha256, SHA256_BYTES);
}

static void finish(ship *to, navdat_file *files, size_t count)
{
    navdat_assembler_destroy(to->assembler);
    for (size_t i = 0; i < count; i++)
        navdat_file_free(&files[i]);
}

/* Makes the digest right again after a change. */
static void reseal(navdat_file *file)
{
    sha256(file->bytes + NAVDAT_DIGEST_BYTES, file->size - NAVDAT_DIGEST_BYTES, file->sha256);
    memcpy(file->bytes, file->sha256, NAVDAT_DIGEST_BYTES);
}

static navdat_file compressed_zeros(size_t size, uint8_t content_sha256[SHA256_BYTES])
{
    uint8_t *zeros = mem_alloc(size, 1);
    navdat_file file;
    assert_true(navdat_file_build(&(navdat_header){0}, zeros, size,
                                  (navdat_file_options){9, LINK_MODE, true}, &file, NULL));
    sha256(zeros, size, content_sha256);
    free(zeros);
    return file;
}

TEST(groups_come_in_any_order_at_any_size)
{
    rng random = {1};
    for (int round = 0; round < 480; round++) {
        navdat_mode mode = navdat_mode_at(round % NAVDAT_MODE_COUNT);
        size_t size = rng_below(&random, 12) * navdat_group_segment_size(mode) + round / 24 % 3;
        navdat_file file = link_random_file(round, size, mode);
        if (round % 7 == 0)
            file.layout.segment_size = 1 + rng_below(&random, 20) + size / 50;
        uint32_t count = navdat_group_count(&file.layout), order[256] = {0};
        for (uint32_t i = 0; i < count; i++) {
            uint32_t place = rng_below(&random, i + 1);
            order[i] = order[place];
            order[place] = i;
        }
        ship to = {0};
        listen(&to);
        for (uint32_t i = 0; i < count; i++) {
            assert_int_equal(to.outcomes[NAVDAT_FILE_RECEIVED], 0);
            hear_groups(&to, &file, order[i], order[i] + 1);
        }
        assert_received(&to, 1, &file);
        assert_int_equal(navdat_assembler_counters(to.assembler).bytes_held, 0);
        finish(&to, &file, 1);
    }
}

TEST(repeats_fill_the_gaps_left_by_lost_damaged_and_cut_frames)
{
    rng random = {2};
    for (int index = 0; index < NAVDAT_MODE_COUNT; index++) {
        navdat_mode mode = navdat_mode_at(index);
        size_t size = navdat_mode_frame_bytes(mode);
        navdat_file file = link_random_file(index, 60 * size, mode);
        buffer frames = link_frames(&file, 1, mode);
        ship to = {0};
        listen(&to);
        for (size_t at = 0; at < 25 * frames.size && !to.last.content; at += size) {
            uint8_t *frame = mem_copy(frames.data + at % frames.size, size);
            uint32_t fate = rng_below(&random, 24), place = rng_below(&random, size);
            if (fate == 0)
                frame[place] ^= 0x10;
            if (fate != 1)
                navdat_assembler_execute(to.assembler, 0, frame, fate == 2 ? place : size, 0);
            free(frame);
        }
        assert_received(&to, 1, &file);
        assert_true(navdat_assembler_counters(to.assembler).bad_packets > 0);
        buffer_free(&frames);
        finish(&to, &file, 1);
    }
}

TEST(a_lost_frame_costs_only_its_own_group)
{
    navdat_file file = link_random_file(3, 3050, LINK_MODE);
    buffer frames = link_frames(&file, 1, LINK_MODE);
    ship to = {0};
    for (size_t lost = 0; lost < frames.size; lost += 320) {
        listen(&to);
        for (size_t at = 0; at < frames.size; at += 320)
            if (at != lost)
                navdat_assembler_execute(to.assembler, 5, frames.data + at, 320, 0);
        assert_int_equal(navdat_assembler_incomplete(to.assembler, on_incomplete, &to), 1);
        assert_int_equal(to.incomplete.transmitter_id, 5);
        assert_int_equal(to.incomplete.groups_held, 10);
        assert_int_equal(to.incomplete.groups_needed, lost ? 11 : 0);
        assert_int_equal(to.incomplete.header != NULL, lost > 0);
    }
    buffer_free(&frames);
    finish(&to, &file, 1);
}

TEST(every_repeat_is_reported_and_part_of_one_is_not_missing)
{
    uint8_t content_sha256[SHA256_BYTES];
    navdat_file file = compressed_zeros(5000, content_sha256);
    ship to = {0};
    listen(&to);
    for (int pass = 1; pass <= 3; pass++) {
        hear(&to, &file);
        assert_received(&to, pass, &file);
        assert_memory_equal(to.last.content_sha256, content_sha256, SHA256_BYTES);
        assert_int_equal(to.last.repeat, pass > 1);
    }
    hear_groups(&to, &file, 0, 1);
    assert_int_equal(navdat_assembler_incomplete(to.assembler, NULL, NULL), 0);
    navdat_counters counters = navdat_assembler_counters(to.assembler);
    assert_true(counters.files[NAVDAT_FILE_RECEIVED] == 1 && counters.repeats == 2);
    finish(&to, &file, 1);
}

TEST(two_transmitters_with_the_same_ids_do_not_mix)
{
    navdat_mode mode = navdat_mode_at(0);
    navdat_file files[] = {link_random_file(1, 500, mode), link_random_file(2, 500, mode)};
    files[1].layout = files[0].layout;
    buffer frames[] = {link_frames(&files[0], 1, mode), link_frames(&files[1], 1, mode)};
    ship to = {0};
    listen(&to);
    for (size_t at = 0; at < frames[0].size; at += 19)
        for (uint32_t site = 0; site < 2; site++)
            navdat_assembler_execute(to.assembler, site, frames[site].data + at, 19, 0);
    assert_received(&to, 2, &files[1]);
    buffer_free(&frames[0]);
    buffer_free(&frames[1]);
    finish(&to, files, 2);
}

TEST(a_reused_transport_id_neither_mixes_nor_poisons)
{
    navdat_file files[] = {link_random_file(1, 3000, LINK_MODE),
                           link_random_file(2, 3000, LINK_MODE),
                           link_random_file(1, 3000, NAVDAT_DEFAULT_MODE)};
    ship to = {0};
    listen(&to);
    for (uint32_t i = 0; i < 11; i++)
        for (size_t which = 0; which < 3; which++)
            hear_groups(&to, &files[which], i, i + 1);
    assert_received(&to, 3, &files[1]);

    files[1].layout.tag = files[0].layout.tag;
    hear_groups(&to, &files[0], 0, 5);
    hear(&to, &files[1]);
    assert_received(&to, 4, &files[1]);

    hear_groups(&to, &files[0], 0, 5);
    hear_groups(&to, &files[1], 5, 11);
    assert_int_equal(to.last.outcome, NAVDAT_FILE_CORRUPT);
    hear(&to, &files[1]);
    assert_received(&to, 5, &files[1]);
    finish(&to, files, 3);
}

TEST(filters_by_address_and_validity)
{
    navdat_file file = link_example_file();
    int64_t end = link_example_header().valid_until;
    const struct {
        double lon;
        int64_t now;
        bool keep_expired;
        navdat_outcome outcome;
    } cases[] = {{-175, end, false, NAVDAT_FILE_RECEIVED},
                 {5, end, false, NAVDAT_FILE_FILTERED},
                 {175, end + 1, false, NAVDAT_FILE_EXPIRED},
                 {175, end + 1, true, NAVDAT_FILE_RECEIVED}};
    ship to = {0};
    for (size_t i = 0; i < COUNT_OF(cases); i++) {
        listen_with(&to, (navdat_assembler_options){
                             .ship = {.knows_position = true, .lat = -15, .lon = cases[i].lon},
                             .keep_expired = cases[i].keep_expired});
        to.now = cases[i].now;
        hear(&to, &file);
        assert_int_equal(to.outcomes[cases[i].outcome], 1);
    }
    finish(&to, &file, 1);
}

TEST(a_false_size_or_an_unknown_need_gives_no_content)
{
    uint8_t content_sha256[SHA256_BYTES];
    navdat_file file = compressed_zeros(5000, content_sha256);
    ship to = {0};
    listen(&to);
    file.bytes[14]--; /* the content size */
    reseal(&file);
    hear(&to, &file);
    assert_int_equal(to.outcomes[NAVDAT_FILE_CORRUPT], 1);
    file.bytes[12] = 0xBF; /* the field's type */
    reseal(&file);
    hear(&to, &file);
    file.bytes[8] = 0x20; /* the version */
    reseal(&file);
    hear(&to, &file);
    assert_int_equal(to.outcomes[NAVDAT_FILE_UNSUPPORTED], 2);
    finish(&to, &file, 1);
}

TEST(the_stalest_file_makes_way_within_the_budget)
{
    uint8_t content_sha256[SHA256_BYTES];
    navdat_file files[] = {
        link_random_file(1, 20000, LINK_MODE), link_random_file(2, 20000, LINK_MODE),
        link_random_file(3, 20000, LINK_MODE), compressed_zeros(40000, content_sha256),
        compressed_zeros(60000, content_sha256)};
    ship to = {0};
    listen_with(&to, (navdat_assembler_options){.budget = 50000});
    for (size_t i = 0; i < 3; i++)
        hear_groups(&to, &files[i], 0, 10);
    navdat_counters counters = navdat_assembler_counters(to.assembler);
    assert_int_equal(counters.evicted, 1);
    assert_in_range(counters.bytes_held, 40000, 50000);
    hear_groups(&to, &files[1], 10, UINT32_MAX);
    assert_received(&to, 1, &files[1]);
    hear(&to, &files[3]);
    assert_received(&to, 2, &files[3]);
    assert_int_equal(navdat_assembler_counters(to.assembler).evicted, 2);
    hear(&to, &files[4]);
    assert_int_equal(to.last.outcome, NAVDAT_FILE_UNSUPPORTED);
    finish(&to, files, COUNT_OF(files));
}

TEST(random_frames_and_groups_give_no_file_and_do_no_lasting_harm)
{
    rng random = {6};
    ship to = {0};
    listen_with(&to, (navdat_assembler_options){.budget = 8000000});
    for (int round = 0; round < 20000; round++) {
        uint8_t bytes[32];
        size_t size = 8 + rng_below(&random, 4) * 7;
        rng_fill(&random, bytes, sizeof bytes);
        navdat_assembler_execute(to.assembler, 0, bytes, size, 0);
        /* Half of the groups fall on a few files, and most have small segment numbers. */
        if (round % 2)
            memset(bytes, bytes[0] & 3, 4);
        if (round % 49) {
            bytes[4] &= 0x60;
            bytes[5] = 0;
            bytes[6] &= 3;
        }
        crc16_drm_append(bytes, size);
        hear_unit(&to, 0, bytes, size + 2);
        assert_in_range(navdat_assembler_counters(to.assembler).bytes_held, 0, 8000000);
    }
    assert_int_equal(to.outcomes[NAVDAT_FILE_RECEIVED], 0);
    assert_true(to.outcomes[NAVDAT_FILE_CORRUPT] > 100);
    navdat_file file = link_random_file(1, 1000, LINK_MODE);
    hear(&to, &file);
    assert_received(&to, 1, &file);
    finish(&to, &file, 1);
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(groups_come_in_any_order_at_any_size),
        cmocka_unit_test(repeats_fill_the_gaps_left_by_lost_damaged_and_cut_frames),
        cmocka_unit_test(a_lost_frame_costs_only_its_own_group),
        cmocka_unit_test(every_repeat_is_reported_and_part_of_one_is_not_missing),
        cmocka_unit_test(two_transmitters_with_the_same_ids_do_not_mix),
        cmocka_unit_test(a_reused_transport_id_neither_mixes_nor_poisons),
        cmocka_unit_test(filters_by_address_and_validity),
        cmocka_unit_test(a_false_size_or_an_unknown_need_gives_no_content),
        cmocka_unit_test(the_stalest_file_makes_way_within_the_budget),
        cmocka_unit_test(random_frames_and_groups_give_no_file_and_do_no_lasting_harm),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
