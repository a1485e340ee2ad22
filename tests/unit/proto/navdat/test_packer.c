#include "tests/unit/support/test.h"

#include "common/util/rng.h"
#include "common/util/text.h"
#include "proto/navdat/airtime.h"
#include "tests/unit/support/navdat_link.h"

/* A packer with a playlist on each lane, and its latest frame. */
typedef struct {
    navdat_playlist lists[MSI_PRIORITY_COUNT];
    navdat_packer *packer;
    navdat_manifest manifest;
    uint8_t data[NAVDAT_MAX_FRAME_BYTES];
} sender;

static bool next_group(void *context, msi_priority lane, navdat_outgoing *group)
{
    return navdat_playlist_next(&((sender *)context)->lists[lane], lane, group);
}

static void queue(sender *from, msi_priority lane, const navdat_file *files, size_t count,
                  size_t passes)
{
    from->lists[lane] =
        (navdat_playlist){.files = files, .count = count, .passes = passes, .lane = lane};
    if (!from->packer)
        from->packer = navdat_packer_create(next_group, from);
}

static bool send_frame(sender *from, navdat_mode mode)
{
    return navdat_packer_execute(from->packer, mode, from->data, &from->manifest);
}

static size_t frames_for(const navdat_file *files, size_t count, navdat_mode mode)
{
    buffer frames = link_frames(files, count, mode);
    size_t frame_count = frames.size / navdat_mode_frame_bytes(mode);
    buffer_free(&frames);
    return frame_count;
}

static void count_received(void *context, const navdat_delivery *delivery)
{
    assert_int_equal(delivery->outcome, NAVDAT_FILE_RECEIVED);
    ++*(int *)context;
}

TEST(the_worked_example_makes_the_documented_frame)
{
    navdat_file file = link_example_file();
    sender from = {0};
    queue(&from, MSI_SAFETY, &file, 1, 1);
    assert_true(send_frame(&from, LINK_MODE));
    char hex[2 * 320 + 1];
    text_hex(from.data, 320, hex);
    assert_memory_equal(hex, "03e6010000018367200000823620", 28);
    assert_contains(hex, "e60f6000b92eb412"
                         "016601000001836760000047414c4520380a38fffe0e"
                         "0ec7ffc00000");
    assert_string_equal(hex + 2 * 316, "000087c0");
    assert_false(send_frame(&from, LINK_MODE));
    assert_int_equal(from.manifest.count, 0);
    navdat_packer_destroy(from.packer);
    navdat_file_free(&file);
}

TEST(a_large_file_moves_at_nine_tenths_of_table_4)
{
    static const double TABLE_4[] = {6360, 9560, 12760, 19160, 19160, 28760};
    for (int i = 0; i < 6; i++) {
        navdat_mode mode = navdat_mode_at(18 + i);
        navdat_file file = link_random_file(1, 100000, mode);
        assert_between(8 * 100000 / (0.4 * frames_for(&file, 1, mode)) / TABLE_4[i], 0.9, 1);
        navdat_file_free(&file);
    }
}

TEST(airtime_is_what_the_packer_takes)
{
    rng random = {2};
    for (int round = 0; round < 600; round++) {
        navdat_mode built = navdat_mode_at(round % NAVDAT_MODE_COUNT);
        navdat_mode other = navdat_mode_at((int)rng_below(&random, NAVDAT_MODE_COUNT));
        size_t size = round % 5 ? rng_below(&random, 5000)
                                : rng_below(&random, 4) * navdat_group_segment_size(built);
        navdat_file files[2] = {link_random_file(round, size, built)};
        files[1] = files[0];
        uint32_t frames = navdat_airtime_frames(&files[0].layout, other);
        assert_int_equal(frames_for(files, 1, other), frames);
        assert_in_range(frames_for(files, 2, other), frames, 2 * frames);
        files[0].layout.header_size = NAVDAT_MAX_WRITTEN_HEADER_BYTES;
        frames = navdat_airtime_frames(&files[0].layout, built);
        assert_in_range(navdat_airtime_bound(size, built), frames, frames + 12);
        navdat_file_free(&files[0]);
    }
}

TEST(small_files_share_a_frame)
{
    navdat_file files[4];
    for (int i = 0; i < 4; i++)
        files[i] = link_random_file(i, 20, LINK_MODE);
    assert_int_equal(frames_for(files, 4, LINK_MODE), 1);
    for (int i = 0; i < 4; i++)
        navdat_file_free(&files[i]);
}

TEST(the_toggle_changes_with_the_file_and_not_for_a_repeat)
{
    navdat_file a = link_random_file(1, 9, LINK_MODE), b = link_random_file(2, 9, LINK_MODE);
    const navdat_file files[] = {a, a, b, a};
    buffer frames = link_frames(files, 4, LINK_MODE);
    size_t at = 0;
    for (int i = 0; i < 8; i++) {
        navdat_packet packet;
        at += navdat_packet_decode(frames.data + at, frames.size - at, &packet);
        assert_int_equal(packet.id, MSI_ROUTINE);
        assert_int_equal(packet.toggle, i / 2 == 2);
    }
    buffer_free(&frames);
    navdat_file_free(&a);
    navdat_file_free(&b);
}

TEST(distress_takes_the_next_frame_and_the_interrupted_group_resumes)
{
    navdat_mode mode = navdat_mode_at(0);
    navdat_file routine = link_random_file(1, 300, mode), distress = link_random_file(2, 40, mode);
    int received = 0;
    navdat_assembler *assembler =
        navdat_assembler_create(&(navdat_assembler_options){0}, count_received, &received);
    sender from = {0};
    queue(&from, MSI_ROUTINE, &routine, 1, 1);
    uint32_t completed[MSI_PRIORITY_COUNT] = {0};
    for (int frame = 0; send_frame(&from, mode); frame++) {
        if (frame > 8 && received == 0)
            assert_int_equal(from.manifest.pieces[0].lane, MSI_DISTRESS);
        navdat_assembler_execute(assembler, 0, from.data, navdat_mode_frame_bytes(mode), 0);
        for (const navdat_piece *piece = from.manifest.pieces;
             piece < from.manifest.pieces + from.manifest.count; piece++) {
            assert_int_equal(piece->ticket.index, completed[piece->lane]);
            completed[piece->lane] += piece->last;
        }
        if (frame == 8) {
            assert_false(from.manifest.pieces[0].last);
            queue(&from, MSI_DISTRESS, &distress, 1, 1);
        }
    }
    assert_int_equal(received, 2);
    assert_int_equal(completed[MSI_ROUTINE], navdat_group_count(&routine.layout));
    assert_int_equal(navdat_assembler_counters(assembler).bad_groups, 0);
    navdat_assembler_destroy(assembler);
    navdat_packer_destroy(from.packer);
    navdat_file_free(&routine);
    navdat_file_free(&distress);
}

TEST(an_abandoned_group_harms_nothing_even_as_the_mode_changes)
{
    navdat_file dropped = link_random_file(1, 900, LINK_MODE);
    navdat_file kept = link_random_file(2, 9000, LINK_MODE);
    int received = 0;
    navdat_assembler *assembler =
        navdat_assembler_create(&(navdat_assembler_options){0}, count_received, &received);
    sender from = {0};
    queue(&from, MSI_SAFETY, &dropped, 1, 1);
    for (int frame = 0; send_frame(&from, navdat_mode_at(frame % 24)); frame++) {
        navdat_assembler_execute(assembler, 0, from.data,
                                 navdat_mode_frame_bytes(navdat_mode_at(frame % 24)), 0);
        if (frame > 0)
            continue;
        navdat_ticket ticket = {1, 1};
        assert_true(navdat_packer_holds(from.packer, MSI_SAFETY, &ticket));
        assert_true(ticket.file == 0 && ticket.index == 0);
        navdat_packer_abandon(from.packer, MSI_SAFETY);
        assert_false(navdat_packer_holds(from.packer, MSI_SAFETY, NULL));
        queue(&from, MSI_SAFETY, &kept, 1, 1);
    }
    assert_int_equal(received, 1);
    assert_int_equal(navdat_assembler_counters(assembler).bad_groups, 1);
    navdat_assembler_destroy(assembler);
    navdat_packer_destroy(from.packer);
    navdat_file_free(&dropped);
    navdat_file_free(&kept);
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(the_worked_example_makes_the_documented_frame),
        cmocka_unit_test(a_large_file_moves_at_nine_tenths_of_table_4),
        cmocka_unit_test(airtime_is_what_the_packer_takes),
        cmocka_unit_test(small_files_share_a_frame),
        cmocka_unit_test(the_toggle_changes_with_the_file_and_not_for_a_repeat),
        cmocka_unit_test(distress_takes_the_next_frame_and_the_interrupted_group_resumes),
        cmocka_unit_test(an_abandoned_group_harms_nothing_even_as_the_mode_changes),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
